// The only script that runs while a PDF is printed. It makes whatever is too wide for its page fit,
// and steers the tags that the browser writes.
// @ts-check
(() => {
  "use strict";

  /** A table that would have to shrink below this gets a page that is turned sideways. */
  const SMALLEST_UPRIGHT = 0.78;

  /** How much of its content's width a box shows. @param {Element} box */
  const shown = (box) => (box.scrollWidth > box.clientWidth + 1 ? box.clientWidth / box.scrollWidth : 1);

  /** @param {HTMLElement} box */
  function fit(box) {
    const figure = box.closest("section > figure");
    if (figure && shown(box) < SMALLEST_UPRIGHT) figure.classList.add("landscape");
    let zoom = 1;
    // Text does not shrink quite in proportion.
    for (let tries = 0; tries < 5 && shown(box) < 1; tries += 1) {
      zoom *= 0.99 * shown(box);
      for (const child of box.children) /** @type {HTMLElement} */ (child).style.setProperty("zoom", String(zoom));
    }
  }

  function fitAll() {
    for (const details of document.querySelectorAll("details:not(.source)")) details.setAttribute("open", "");
    for (const table of document.querySelectorAll("table:not(.scroll > table, table table)")) {
      const box = Object.assign(document.createElement("div"), { className: "scroll" });
      table.replaceWith(box);
      box.append(table);
    }
    for (const box of document.querySelectorAll(".scroll")) fit(/** @type {HTMLElement} */ (box));
  }

  function mendTags() {
    // A screen reader would take a table inside a Figure tag for a picture, and Em and Strong are no tags in PDF 1.
    for (const element of document.querySelectorAll("figure")) element.setAttribute("role", "group");
    for (const element of document.querySelectorAll("em, strong")) element.setAttribute("role", "none");
    for (const formula of document.querySelectorAll("math[display=block]")) {
      formula.setAttribute("role", "img");
      formula.setAttribute("aria-label", formula.getAttribute("alttext") ?? "");
    }
  }

  addEventListener("beforeprint", () => {
    fitAll();
    mendTags();
  });
})();
