// Lays a page out in a frame at each width, and measures what a reader would meet. It needs no driver.

const A4 = 695; // pixels between the margins
const WIDTHS = { 360: 360, 390: 390, 768: 768, A4 };

const nextFrame = () => new Promise(requestAnimationFrame);

function brokenWords(page) {
  const texts = page.createTreeWalker(page.querySelector("main"), NodeFilter.SHOW_TEXT);
  const range = page.createRange();
  const broken = [];
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (text.parentElement.closest("svg, .unseen")) continue;
    for (const word of text.data.matchAll(/[\w.]{2,}/g)) {
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      const boxes = [...range.getClientRects()].filter((box) => box.width > 0);
      if (new Set(boxes.map((box) => Math.round(box.top))).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}

/** Apply the page's own print styles, and let it lay its drawings out for paper. */
function asOnPaper(frame) {
  for (const { media } of frame.contentDocument.styleSheets[0].cssRules) {
    if (media) media.mediaText = media.mediaText.includes("print") ? "all" : "not all";
  }
  frame.contentWindow.dispatchEvent(new Event("beforeprint"));
}

function measure(page, isPaper) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const partsOfWidth = (selector) => all(selector).map((each) => each.offsetWidth / page.body.clientWidth).filter(Boolean);
  const unscrolled = all(isPaper ? "table" : ".work-order table, .stacked");
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    broken_words: brokenWords(page),
    cut_tables: unscrolled.filter((table) => table.offsetWidth > table.parentElement.clientWidth + 1).map((table) => table.innerText),
    reasons: partsOfWidth("td.wide"),
    slider: page.querySelector("#period")?.offsetWidth,
  };
}

async function probe(pages) {
  const found = {};
  for (const [kind, srcdoc] of Object.entries(pages)) {
    const frame = Object.assign(document.createElement("iframe"), { srcdoc, height: 800, width: 360 });
    await new Promise((loaded) => document.body.append(Object.assign(frame, { onload: loaded })));
    const page = frame.contentDocument;
    while (page.querySelector("#plan-data") && !page.body.dataset.ready) await nextFrame();
    found[kind] = {};
    for (const [name, width] of Object.entries(WIDTHS)) {
      frame.width = width;
      await nextFrame().then(nextFrame);
      if (width === A4) asOnPaper(frame);
      found[kind][name] = measure(page, width === A4);
    }
    frame.remove();
  }
  return found;
}
