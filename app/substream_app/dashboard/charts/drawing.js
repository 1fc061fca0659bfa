// A box that is drawn again when its width or the colour scheme changes.

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

class Drawing extends HTMLElement {
  #width = 0;
  #erase;
  #observer = new ResizeObserver(() => {
    // Drawing changes the height, which an observer must not do within its own callback.
    if (this.clientWidth !== this.#width) requestAnimationFrame(this.#redraw);
  });

  #redraw = () => {
    this.#width = this.clientWidth;
    if (!this.#width) return;
    this.#erase?.();
    this.replaceChildren();
    this.#erase = this.draw(this, this.#width);
  };

  connectedCallback() {
    this.#redraw();
    this.#observer.observe(this);
    darkScheme.addEventListener("change", this.#redraw);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
    darkScheme.removeEventListener("change", this.#redraw);
    this.#erase?.();
    this.#erase = null;
  }
}

customElements.define("sized-drawing", Drawing);

/** `draw(box, width)` fills the box, and may return a function that frees what it made. */
export const drawing = (draw) => Object.assign(new Drawing(), { draw });
