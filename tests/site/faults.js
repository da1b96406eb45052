// Everything that is visibly wrong with the page, as a list of strings.
async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const faults = [];
  const report = (kind, items) =>
    faults.push(...items.map((item) => `${kind}: ${item.trim().slice(0, 100)}`));
  const text = (node) => node.textContent;

  // Open what a reader can open, so that it is checked too.
  all("details").forEach((node) => (node.open = true));
  all(".toggle-hidden").forEach((node) => node.classList.remove("toggle-hidden"));

  // MathJax shows an unknown macro in red, and other errors in a box.
  report("broken TeX", all("mjx-merror, mjx-container [mathcolor=red]").map(text));
  report("unrendered TeX", all(".math").filter((n) => !n.querySelector("mjx-container")).map(text));
  const prose = document.querySelector("main").cloneNode(true);
  prose.querySelectorAll(".math, mjx-container, pre, code, script, style").forEach((n) => n.remove());
  report("unrendered TeX", text(prose).match(/(\$|\\[a-zA-Z]{2,}|\\[([]).{0,60}/g) ?? []);
  report("unrendered markup", text(prose).match(/(`|:::|\{(prf|cite|numref)).{0,60}/g) ?? []);

  const images = all("main img");
  await Promise.allSettled(images.map((image) => image.decode()));
  report("missing image", images.filter((image) => !image.naturalWidth).map((image) => image.src));
  const undescribed = (image) => !image.alt || /\.(png|svg)$/.test(image.alt);
  report("no alt text", images.filter(undescribed).map((image) => image.src));

  const noise = /Warning:|Traceback \(most recent|\d+%\|| at 0x[0-9a-f]+>/;
  report("bad output", all(".output.stderr, .output.traceback").map(text));
  report("bad output", all(".cell_output").map(text).filter((output) => noise.test(output)));

  const width = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > width) faults.push("too wide: the page scrolls sideways");
  // The theme hides overflow, so look also for what is cut off with no way to scroll to it.
  const scrolls = (node) =>
    node.tagName !== "MAIN" &&
    ((/auto|scroll/.test(getComputedStyle(node).overflowX) && node.tagName !== "ARTICLE" &&
      !node.className.includes("bd-article")) || scrolls(node.parentElement));
  const cut = (node) => node.getBoundingClientRect().right > width + 1 && !scrolls(node.parentElement);
  report("too wide", all("main :is(p, table, img, code, dt, mjx-math)").filter(cut).map((n) => text(n.closest("mjx-container") ?? n)));
  return faults;
}
