"""What all routes share: parameters, answers, errors, access and bookkeeping."""
