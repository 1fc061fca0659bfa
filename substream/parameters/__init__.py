"""Every keyword of a question or an upload, declared once. Quick to import.

The library, the client, the routes with their OpenAPI file, and the command line all take them from here.
"""
