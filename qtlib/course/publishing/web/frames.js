// Makes each figure.widget follow its controls, by swapping pictures that were drawn ahead.
(() => {
  "use strict";
  const AT_ONCE = 4; // downloads for each widget, and as many being decoded
  const NEAR = 64; // pictures to decode ahead, of 2 MB each; the browser drops them when it must
  const AHEAD = 40; // steps of a film to hold ready

  function start(figure, { grid, said, blank }) {
    const picture = figure.querySelector("img");
    const caption = figure.querySelector("figcaption");
    const button = figure.querySelector("button");
    const controls = [...figure.querySelectorAll("input, select")];
    const film = controls.findIndex((control) => control.dataset.interval);
    const counts = controls.map((control) => control.options?.length ?? Number(control.max) + 1);
    const alt = picture.alt;
    const images = new Map(); // holding an image keeps it in the browser's memory
    const decoded = new Set();
    let wanted = [];
    let near = [];
    let loading = 0;
    let decoding = 0;
    let shown = null;
    let timer = null;

    const place = () => controls.map((control) => control.selectedIndex ?? Number(control.value));
    const frame = (at) => grid[at.reduce((sum, index, k) => sum * counts[k] + index, 0)];
    const moved = (at, k, index) => at.map((old, j) => (j === k ? index : old));
    const ready = (number) => blank.includes(number) || images.get(number)?.complete;

    function load(number) {
      if (images.has(number) || blank.includes(number)) return;
      const image = new Image();
      images.set(number, image);
      loading += 1;
      image.onload = image.onerror = () => {
        loading -= 1;
        if (number === frame(place())) show();
        if (!image.naturalWidth) images.delete(number); // the next move tries again
        loadMore();
      };
      image.src = `${figure.dataset.frames}${number}.webp`;
    }

    function loadMore() {
      while (loading < AT_ONCE && wanted.length) load(wanted.shift());
      figure.toggleAttribute("data-loaded", !loading);
      decodeMore();
    }

    // Decoding takes longer than all the rest of a move, so it is done ahead, on another thread.
    function decodeMore() {
      for (const number of near) {
        if (decoding === AT_ONCE) return;
        if (decoded.has(number) || !images.get(number)?.naturalWidth) continue;
        decoded.add(number);
        decoding += 1;
        images.get(number).decode().catch(() => {}).then(() => {
          decoding -= 1;
          decodeMore();
        });
      }
    }

    // First what one move can reach, then the rest. Of a film, only the next few seconds.
    // `held` is the control that the reader has in hand, or -1.
    function plan(at, held) {
      const ahead = held === film && !timer ? 1 : AHEAD; // a drag would leap over the rest
      const lines = counts.flatMap((count, k) =>
        Array.from({ length: count }, (_, i) => ({ k, i, far: Math.abs(i - at[k]) }))
          .filter(({ i }) => k !== film || (i >= at[k] - 1 && i <= at[k] + ahead)),
      ).sort((a, b) => a.far - b.far);
      const frames = (steps) => steps.map(({ k, i }) => frame(moved(at, k, i)));
      wanted = frames(lines);
      const reach = held < 0 || held === film ? 3 : NEAR; // a drag leaps over a film's frames
      near = frames(lines.filter(({ k, far }) => (held < 0 || k === held) && far <= reach)).slice(0, NEAR);
      if (film < 0) wanted.push(...grid);
      loadMore();
    }

    function show() {
      const number = frame(place());
      const failed = images.get(number)?.complete && !images.get(number).naturalWidth;
      figure.classList.toggle("waiting", !ready(number));
      if (!ready(number) || number === shown) return;
      shown = failed ? null : number;
      const missing = Boolean(failed) || blank.includes(number);
      figure.classList.toggle("blank", missing);
      caption.textContent = failed ? "This picture did not load. Check your connection." : said[number];
      if (missing) return;
      picture.src = images.get(number).src;
      picture.alt = `${alt} ${said[number]}`;
    }

    function update(held) {
      const at = place();
      controls.forEach((control, k) => {
        if (!control.dataset.labels) return;
        const label = JSON.parse(control.dataset.labels)[at[k]];
        control.setAttribute("aria-valuetext", label);
        control.closest("div").querySelector(".value").textContent = label;
      });
      load(frame(at));
      show();
      plan(at, held);
    }

    function play(on) {
      clearInterval(timer);
      timer = on ? setInterval(step, controls[film].dataset.interval) : null;
      button.textContent = on ? "❚❚" : "▶";
      button.setAttribute("aria-label", on ? "Pause" : "Play");
      caption.setAttribute("aria-live", on ? "off" : "polite");
    }

    function step() {
      const at = place();
      if (at[film] + 1 === counts[film] || !figure.offsetParent) return play(false);
      const next = frame(moved(at, film, at[film] + 1));
      if (!ready(next)) return load(next); // a slow connection slows the film
      controls[film].stepUp();
      update(film);
    }

    button?.addEventListener("click", () => {
      if (place()[film] + 1 === counts[film]) controls[film].value = 0;
      play(!timer);
    });
    controls.forEach((control, k) => {
      for (const type of ["pointerenter", "focus", "input"]) {
        control.addEventListener(type, () => {
          if (type !== "input") decoded.clear(); // they may have been dropped since
          update(k);
        });
      }
    });
    picture.decoding = "sync";
    update(controls.findIndex((control) => control.matches(":hover, :focus")));
  }

  const watcher = new IntersectionObserver((entries) => {
    for (const { target: figure } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(figure);
      const script = document.createElement("script");
      script.onload = () => start(figure, script.frames);
      script.onerror = () => {
        figure.querySelector("figcaption").textContent = "The pictures did not load. Reload the page.";
        figure.classList.add("blank");
      };
      script.src = `${figure.dataset.frames}index.js`;
      document.head.append(script);
    }
  });
  const watch = () => document.querySelectorAll("[data-frames]").forEach((f) => watcher.observe(f));
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", watch);
  else watch();
})();
