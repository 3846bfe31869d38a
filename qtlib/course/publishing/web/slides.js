// Fits each slide, numbers its steps, and starts reveal.js.
(() => {
  "use strict";
  const SPACINGS = ["roomy", "close", "closer", "tight"]; // as in slides.css
  const LEAST = 1.2; // a picture is at least so many times its size in the notebook
  const TALLEST = 480; // unless it would then be taller than this
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  function keepLegible(picture) {
    const number = (name) => Number(picture.getAttribute(name));
    const scale = number("width") / picture.naturalWidth || 1;
    const least = Math.min(LEAST * (number("height") || scale * picture.naturalHeight), TALLEST);
    const beside = all(".controls, figcaption", picture.parentElement);
    const more = beside.reduce((sum, part) => sum + part.offsetHeight, 0);
    picture.closest(".figure").style.minHeight = `${least + more}px`;
  }

  const tooTall = (box) => box.scrollHeight > box.clientHeight + 1;
  const tooWide = (box) => box.scrollWidth > box.clientWidth + 1;

  // Take the largest type that fits. What is still left over goes on to a slide of its own.
  function fit(slide) {
    const body = slide.querySelector(".body");
    for (const spacing of SPACINGS) {
      body.dataset.spacing = spacing;
      if (!tooTall(body) && ![body, ...all(".display", body)].some(tooWide)) return;
    }
    if (body.querySelector(":scope > :last-child > .widget")) {
      body.classList.add("beside");
      if (!tooTall(body) && !tooWide(body)) return;
      body.classList.remove("beside");
    }
    const rest = [];
    while (tooTall(body) && body.children.length > 1) {
      rest.unshift(body.removeChild(body.lastElementChild));
    }
    if (!rest.length) return;
    const next = slide.cloneNode(true);
    next.removeAttribute("id");
    next.classList.add("continued");
    next.querySelector(".body").replaceChildren(...rest);
    if (!rest[0].matches(".answer")) rest[0].classList.remove("step");
    slide.after(next);
    fit(next);
  }

  function numberSteps(slide) {
    let step = -1;
    const hold = (element) => {
      element.classList.add("fragment");
      element.dataset.fragmentIndex = step;
    };
    for (const part of all(".body > *", slide)) {
      if (part.matches(".step")) step += 1;
      if (step >= 0) hold(part);
      const rows = part.matches(".lines") ? part.querySelector("mtable").children : [];
      for (const row of [...rows].slice(1)) {
        step += 1;
        hold(row);
      }
    }
  }

  function skipOptional() {
    Reveal.getCurrentSlide().querySelector(".optional a")?.click();
  }

  async function start() {
    await Promise.allSettled([...document.fonts].map((font) => font.load()));
    const slides = () => all(".slides > section");
    slides().forEach((slide) => (slide.style.display = "block"));
    all(".figure img").forEach(keepLegible);
    slides().forEach(fit);
    slides().forEach(numberSteps);
    // A control keeps the arrow keys while it has the focus. A clicker's keys take it away.
    addEventListener("keydown", (event) => {
      if (!event.target.closest?.(".widget")) return;
      const own = event.target.matches("button") ? /^( |Enter|Tab)$/ : /^(Arrow.*|Home|End|Tab)$/;
      if (own.test(event.key) || event.key === "Shift") return event.stopPropagation();
      event.preventDefault();
      event.target.blur();
      if (event.key === "Escape") event.stopPropagation();
    }, true);
    await Reveal.initialize({
      width: 1280, height: 720, margin: 0, maxScale: 4, center: false, controls: false,
      hash: true, slideNumber: "c/t", transition: "none", scrollActivationWidth: null,
      pdfSeparateFragments: false, plugins: [RevealNotes],
    });
    const skip = { keyCode: 88, key: "X", description: "Skip an optional section" };
    Reveal.addKeyBinding(skip, skipOptional);
  }
  addEventListener("load", start);
})();
