/** @import { Box, Data, Group, Part, Pointer, Step } from "./data.js" */

/**
 * A block, and the blocks that are drawn hanging from it.
 * @typedef {{ box: Box, children: Map<Pointer, Cluster> }} Cluster
 * @typedef {{ x: number, y: number }} Point
 */

/** How far a large picture shrinks before it scrolls instead, and how far a small one grows. */
const SMALLEST_SCALE = 0.6;
const LARGEST_SCALE = 1.3;
const BLOCKS_IN_A_ROW = 4;
const CELLS_IN_A_ROW = 10;
const DEEPEST_INDENT = 20;

/** @param {string} id */
function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Strings become text nodes, so nothing that a program wrote is ever read as markup.
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(className, ...children) {
  const element = document.createElement("div");
  element.className = className;
  element.append(...children);
  return element;
}

/** @type {(className: string, text: string) => HTMLElement} */
const span = (className, textContent) => Object.assign(document.createElement("span"), { className, textContent });

/** @param {number} address */
const hex = (address) => `0x${address.toString(16).padStart(8, "0")}`;

/** @type {Data} */
const { run, boxes } = JSON.parse(byId("data").textContent ?? "");

/** @param {number[]} numbers */
const boxesOf = (numbers) => numbers.flatMap((number) => boxes[number] ?? []);

/** @type {(group: Group) => Pointer[]} */
const pointersIn = (group) =>
  group.parts.flatMap((part) => ("pointer" in part ? [part.pointer] : "parts" in part ? pointersIn(part) : []));

/** Draws the frames and blocks of one step, and remembers where arrows start and may end. */
class Drawing {
  /** @param {Step | undefined} before */
  constructor(before) {
    /** @type {{ dot: Element, box: Element, pointer: Pointer, leavesDown: boolean }[]} */
    this.pointers = [];
    /** @type {Map<string, HTMLElement>} */
    this.boxes = new Map();
    /** @type {{ address: number, type: string | undefined, element: Element }[]} */
    this.places = [];
    this.earlier = new Map(boxesOf(before ? [...before.frames, ...before.blocks] : []).map((box) => [box.key, box]));
  }

  /**
   * @param {Box} box
   * @param {Part[]} links fields that go side by side at the bottom, as a tree's branches
   */
  box(box, links = []) {
    const aside = box.address === undefined ? (box.note ?? "") : hex(box.address);
    const element = make("box", make("head", span("title", box.title), span("aside", aside)));
    element.dataset.state = box.state;
    const earlier = this.earlier.get(box.key);
    if (box.address !== undefined) this.places.push({ address: box.address, type: box.title, element });
    element.append(this.group({ ...box, parts: box.parts.filter((part) => !links.includes(part)) }, earlier, element));
    if (links.length > 0) {
      const first = this.pointers.length;
      const row = this.group({ title: "", parts: links }, earlier, element, true);
      row.classList.add("links");
      element.append(row);
      for (const drawn of this.pointers.slice(first)) drawn.leavesDown = true;
    }
    if (box.state === "deleted") element.append(make("remark", box.note ?? ""));
    if (box.state === "unreached") element.append(make("remark", "no variable leads here"));
    this.boxes.set(box.key, element);
    return element;
  }

  /**
   * @param {Group} group
   * @param {Group | undefined} earlier
   * @param {Element} box
   * @param {boolean} isRow in a row of pointers, arrows would cross the cells beside them
   */
  group(group, earlier, box, isRow = Boolean(group.isArray) && group.parts.every((part) => "text" in part)) {
    const element = make(isRow ? "cells" : "fields");
    if (isRow) {
      const isWide = group.parts.some((part) => "text" in part && part.text.length > 5);
      const columns = Math.min(group.parts.length, isWide ? CELLS_IN_A_ROW / 2 : CELLS_IN_A_ROW);
      element.style.gridTemplateColumns = `repeat(${columns}, auto)`;
    }
    for (const [index, part] of group.parts.entries()) {
      const old = earlier?.parts.findLast((other) => other.label === part.label && other.address === part.address);
      const value = this.value(part, old, box);
      if (isRow) {
        element.append(make("cell", span("aside", part.label), value));
        continue;
      }
      if (part.from !== group.parts[index - 1]?.from) element.append(make("owner", `from ${part.from ?? group.title}`));
      element.append(
        make("label", ...(part.type && !("parts" in part) ? [span("aside", part.type)] : []), part.label),
        value,
      );
    }
    if (group.omitted) element.append(make("owner", `… ${group.omitted} more`));
    return element;
  }

  /**
   * @param {Part} part
   * @param {Part | undefined} old
   * @param {Element} box
   * @returns {HTMLElement}
   */
  value(part, old, box) {
    const element = make("value");
    if (part.address !== undefined) {
      this.places.push({ address: part.address, type: "parts" in part ? part.title : undefined, element });
      element.title = `at ${hex(part.address)}`;
    }
    if ("parts" in part) {
      element.classList.add("group");
      element.append(span("aside", part.title), this.group(part, old && "parts" in old ? old : undefined, box));
      return element;
    }
    element.classList.toggle("changed", old !== undefined && JSON.stringify(old) !== JSON.stringify(part));
    if ("text" in part) {
      element.append(part.text);
      return element;
    }
    const { pointer } = part;
    element.dataset.aim = pointer.aim;
    if (pointer.aim === "NULL" || pointer.aim === "null") {
      element.append(pointer.aim);
      return element;
    }
    const dot = span("dot", "");
    element.append(...(pointer.aim === "valid" ? [] : [span("reason", pointer.aim)]), dot);
    element.title = `points to ${hex(pointer.address)}`;
    this.pointers.push({ dot, box, pointer, leavesDown: false });
    return element;
  }

  /**
   * Trees grow downwards; lists grow to the right, in rows.
   * @param {Cluster} cluster
   * @returns {HTMLElement}
   */
  cluster(cluster) {
    const list = [cluster];
    for (const { box, children } of list) {
      if (children.size === 1 && !treeTypes.has(box.title)) list.push(...children.values());
    }
    if (list.length > 1) {
      const element = make(
        "list",
        ...list.map((link) => (link === list.at(-1) ? this.cluster(link) : this.box(link.box))),
      );
      element.style.gridTemplateColumns = `repeat(${Math.min(list.length, BLOCKS_IN_A_ROW)}, auto)`;
      return element;
    }
    const { box, children } = cluster;
    const links = treeTypes.has(box.title) ? linksOf(box) : [];
    const own = this.box(box, links);
    const draw = (/** @type {Cluster} */ child) => this.cluster(child);
    if (children.size === 0) return own;
    if (links.length === 0) return make("chain", own, make("fan", ...[...children.values()].map(draw)));
    const branches = links.flatMap((link) => ("pointer" in link ? [link.pointer] : []));
    const others = [...children.keys()].filter((pointer) => !branches.includes(pointer));
    const below = [...branches, ...others].map((pointer) => {
      const child = children.get(pointer);
      return child ? draw(child) : make("no-branch");
    });
    return make("tree", own, make("branches", ...below));
  }

  /**
   * Of the things at a pointer's address, the one of its type, or else the innermost.
   * @param {Pointer} pointer
   */
  target(pointer) {
    const block = pointer.block === null ? undefined : this.boxes.get(pointer.block);
    if (pointer.aim !== "valid" || (block && pointer.isSequence)) return block;
    const there = this.places.filter((place) => place.address === pointer.address);
    const whole = there.find((place) => place.type === pointer.type || place.type?.startsWith(`${pointer.type}[`));
    const isObject = there.length === 1 && there[0]?.element === block;
    return (isObject ? block : (whole ?? there.at(-1))?.element) ?? block;
  }
}

/**
 * The fields of a record that point to its own type.
 * @param {Box} box
 */
const linksOf = (box) =>
  box.parts.filter((part) => "pointer" in part && !part.pointer.isSequence && part.pointer.type === box.title);

/** The types that branch somewhere in the run. A doubly linked list has two links, but never does. */
const treeTypes = new Set();

/**
 * Hangs each block from the first that points to it, starting with those that none points to.
 * @param {Box[]} blocks
 */
function clusters(blocks) {
  const free = new Map(blocks.map((box) => [box.key, box]));
  /** @type {(box: Box) => Cluster} */
  const grow = (box) => {
    free.delete(box.key);
    // Claiming all children first keeps siblings that point to each other side by side.
    const claimed = pointersIn(box).flatMap((pointer) => {
      const child = free.get(pointer.block ?? "");
      return child && free.delete(child.key) ? [{ pointer, child }] : [];
    });
    return { box, children: new Map(claimed.map(({ pointer, child }) => [pointer, grow(child)])) };
  };
  const pointedTo = new Set(blocks.flatMap(pointersIn).map((pointer) => pointer.block));
  const rest = blocks.toSorted((a, b) => (a.address ?? 0) - (b.address ?? 0));
  const roots = [...blocks.filter((box) => !pointedTo.has(box.key)), ...rest];
  return roots.flatMap((box) => (free.has(box.key) ? [grow(box)] : []));
}

function findTreeTypes() {
  const linked = new Set();
  const mutual = new Set();
  for (const step of run.steps) {
    const blocks = boxesOf(step.blocks).filter((box) => linksOf(box).length > 1);
    const targets = new Map(blocks.map((box) => [box.key, pointersIn(box).map((pointer) => pointer.block ?? "")]));
    for (const box of blocks) {
      const neighbours = targets.get(box.key)?.filter((key) => targets.has(key)) ?? [];
      linked.add(box.title);
      if (neighbours.some((key) => targets.get(key)?.includes(box.key))) mutual.add(box.title);
      if (linksOf(box).length > 2) treeTypes.add(box.title);
    }
  }
  for (const type of linked) if (!mutual.has(type)) treeTypes.add(type);
}

/**
 * The start, two control points and end of an arrow from a dot in `box` to `to`.
 * @param {Point} from
 * @param {DOMRect} box
 * @param {DOMRect} to
 * @param {boolean} leavesDown
 * @param {number} em
 * @returns {[Point, Point, Point, Point]}
 */
function route(from, box, to, leavesDown, em) {
  const level = to.top + Math.min(to.height / 2, 0.8 * em);
  const middle = to.left + to.width / 2;
  if (leavesDown && to.top > box.bottom) {
    const y = (from.y + to.top) / 2;
    return [from, { x: from.x, y }, { x: (from.x + 3 * middle) / 4, y }, { x: middle, y: to.top }];
  }
  const isBeside = to.top < box.bottom && box.top < to.bottom;
  if (to.left > box.right) {
    const reach = Math.max((to.left - from.x) / 2, 1.5 * em);
    return [from, { x: from.x + reach, y: from.y }, { x: to.left - reach, y: level }, { x: to.left, y: level }];
  }
  if (to.right < box.left && to.top > box.bottom) {
    const x = to.left + 2 * em;
    return [from, { x: from.x, y: to.top + em }, { x, y: box.bottom - em }, { x, y: to.top }];
  }
  if (to.right < box.left && isBeside) {
    const y = Math.max(box.bottom, to.bottom) + 2 * em;
    return [from, { x: from.x, y }, { x: middle + 2 * em, y }, { x: middle, y: to.bottom }];
  }
  const x = Math.max(box.right, to.right) + 1.5 * em + Math.min(Math.abs(level - from.y) / 8, 2 * em);
  return [
    from,
    { x, y: from.y },
    { x: to.right < box.left ? to.right + 3 * em : x, y: level },
    { x: to.right, y: level },
  ];
}

/**
 * An arrow that would run through other blocks goes round them, to its target's nearer edge.
 * @param {[Point, Point, Point, Point]} direct
 * @param {DOMRect} to
 * @param {DOMRect[]} obstacles
 * @param {number} em
 */
function avoiding(direct, to, obstacles, em) {
  const [from] = direct;
  /** @type {(curve: typeof direct) => number} */
  const collisions = ([a, b, c, d]) => {
    let count = 0;
    for (let t = 0.025; t < 1; t += 0.025) {
      const u = 1 - t;
      const at = (/** @type {"x" | "y"} */ axis) =>
        u ** 3 * a[axis] + 3 * u * u * t * b[axis] + 3 * u * t * t * c[axis] + t ** 3 * d[axis];
      const [x, y] = [at("x"), at("y")];
      count += obstacles.filter((box) => x > box.left && x < box.right && y > box.top && y < box.bottom).length;
    }
    return count;
  };
  const x = to.left + Math.min(to.width / 2, 2 * em);
  /** @type {(edge: number, y: number) => typeof direct} */
  const via = (edge, y) => [from, { x: from.x + 3 * em, y }, { x: x - em, y }, { x, y: edge }];
  const detours = [2, 3.5, 5].flatMap((reach) => [
    via(to.bottom, to.bottom + reach * em),
    via(to.top, to.top - reach * em),
  ]);
  const costs = [direct, ...detours].map((curve) => ({ curve, cost: collisions(curve) }));
  return costs.reduce((best, next) => (next.cost < best.cost ? next : best)).curve;
}

/** @param {Drawing} drawing */
function drawArrows(drawing) {
  const origin = byId("picture").getBoundingClientRect();
  const em = Number.parseFloat(getComputedStyle(byId("picture")).fontSize);
  const text = (/** @type {Point} */ { x, y }) => `${(x - origin.left).toFixed(1)} ${(y - origin.top).toFixed(1)}`;
  /** @type {(name: string, attributes: Record<string, string>) => Element} */
  const shape = (name, attributes) => {
    const element = document.createElementNS(byId("arrows").namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return element;
  };
  const areas = [...drawing.boxes.values()].map((element) => ({ element, area: element.getBoundingClientRect() }));
  const arrows = drawing.pointers.flatMap(({ dot, box, pointer, leavesDown }) => {
    const target = drawing.target(pointer);
    if (!target) return [];
    const [start, to] = [dot.getBoundingClientRect(), target.getBoundingClientRect()];
    const from = { x: start.left + start.width / 2, y: start.top + start.height / 2 };
    const obstacles = areas
      .filter(({ element }) => element !== box && !element.contains(target))
      .map(({ area }) => area);
    const own = box.getBoundingClientRect();
    // An arrow runs straight out of its box before it bends, so that it crosses no other field.
    const exit = !leavesDown && to.right > own.left ? { x: own.right, y: from.y } : from;
    const direct = route(exit, own, to, leavesDown, em);
    const [a, b, c, d] = avoiding(direct, to, [...obstacles, to], em);
    const angle = Math.atan2(d.y - c.y, d.x - c.x);
    const barb = (/** @type {number} */ turn) =>
      text({ x: d.x - 0.65 * em * Math.cos(angle + turn), y: d.y - 0.65 * em * Math.sin(angle + turn) });
    const arrow = shape("g", { class: pointer.aim === "valid" ? "arrow" : "arrow wrong" });
    arrow.append(
      shape("path", { class: "shaft", d: `M ${text(from)} L ${text(a)} C ${text(b)} ${text(c)} ${text(d)}` }),
      shape("path", { class: "tip", d: `M ${text(d)} L ${barb(0.42)} L ${barb(-0.42)} Z` }),
    );
    return [arrow];
  });
  byId("arrows").replaceChildren(...arrows);
}

/**
 * @param {Step} step
 * @param {Step | undefined} before
 */
function showMemory(step, before) {
  const [drawing, picture, room] = [new Drawing(before), byId("picture"), byId("memory")];
  byId("frames").replaceChildren(...boxesOf(step.frames).map((box) => drawing.box(box)));
  byId("heap").replaceChildren(...clusters(boxesOf(step.blocks)).map((cluster) => drawing.cluster(cluster)));
  if (step.hiddenBlocks > 0) byId("heap").append(make("remark", "More blocks exist than are drawn."));
  byId("arrows").replaceChildren();
  picture.style.fontSize = "1em";
  const fit = 0.98 * Math.min(room.offsetWidth / picture.offsetWidth, room.offsetHeight / picture.offsetHeight);
  picture.style.fontSize = `${Math.max(SMALLEST_SCALE, Math.min(LARGEST_SCALE, fit))}em`;
  drawArrows(drawing);
}

/**
 * A line that is too long for its pane goes on below, indented further than it began.
 * @param {number} number
 * @param {string} text
 */
function numbered(number, text) {
  const content = span("text", text);
  content.style.setProperty("--hang", `${Math.min(text.length - text.trimStart().length, DEEPEST_INDENT) + 4}ch`);
  return make("line", span("number", String(number)), content);
}

/**
 * Marks a row, and scrolls its pane only if the row is near the edge.
 * @param {HTMLElement} pane
 * @param {Element | undefined} row
 * @param {string} className
 */
function mark(pane, row, className) {
  if (!(row instanceof HTMLElement)) return;
  row.classList.add(className);
  const [top, height] = [row.offsetTop - pane.scrollTop, pane.clientHeight];
  if (top < 0.1 * height || top + row.offsetHeight > 0.9 * height) pane.scrollTop = row.offsetTop - 0.4 * height;
}

let shownFile = -1;

/**
 * @param {Step["place"]} place
 * @param {Step["place"] | undefined} before
 * @param {string} className
 */
function showProgram(place, before, className) {
  const [source, code] = [byId("source"), byId("code")];
  const file = place?.file ?? before?.file ?? 0;
  if (file !== shownFile) {
    shownFile = file;
    source.replaceChildren();
    for (const [index, text] of (run.files[file]?.lines ?? []).entries()) source.append(numbered(index + 1, text));
    byId("file").textContent = run.files[file]?.name ?? "";
  }
  for (const row of source.querySelectorAll(".before, .now, .failed")) row.className = "line";
  if (before?.file === file && before.line) source.children[before.line - 1]?.classList.add("before");
  if (place?.line) mark(source, source.children[place.line - 1], className);

  code.replaceChildren();
  if (!place) return;
  let current;
  for (const [index, { text, line }] of (run.code[place.function] ?? []).entries()) {
    if (line !== place.line && index !== place.instruction) continue;
    const row = code.appendChild(numbered(index, text));
    if (index === place.instruction) current = row;
  }
  mark(code, current, className);
}

const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const lastStep = run.steps.length - 1;
let shownStep = 0;

/** @param {number} wanted */
function show(wanted) {
  shownStep = Math.max(0, Math.min(lastStep, wanted));
  const [step, before] = [run.steps[shownStep], run.steps[shownStep - 1]];
  if (!step) return;
  const isLast = shownStep === lastStep;
  slider.value = String(shownStep + 1);
  byId("count").textContent = `Step ${shownStep + 1} of ${lastStep + 1}`;
  for (const id of ["first", "back"]) byId(id).toggleAttribute("disabled", shownStep === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", isLast);

  const status = byId("status");
  const showsEnding = isLast || run.ending.kind === "cut";
  const warning = run.isOptimised
    ? "This program is optimised, so variables may be missing. Compile it with -O0 to see all."
    : "";
  status.textContent = showsEnding ? run.ending.text : warning;
  status.className = showsEnding ? run.ending.kind : "";
  status.hidden = status.textContent === "";

  const output = byId("output");
  output.textContent = run.steps
    .slice(0, shownStep + 1)
    .map(({ printed }) => printed)
    .join("");
  output.scrollTop = output.scrollHeight;
  showProgram(step.place, before?.place, isLast && run.ending.kind === "fault" ? "failed" : "now");
  showMemory(step, before);
}

/** @type {Record<string, () => void>} */
const moves = {
  first: () => show(0),
  back: () => show(shownStep - 1),
  next: () => show(shownStep + 1),
  last: () => show(lastStep),
};
/** Presentation remotes send the page keys. */
const keys = new Map([
  ["Home", "first"],
  ["ArrowLeft", "back"],
  ["PageUp", "back"],
  ["ArrowRight", "next"],
  ["PageDown", "next"],
  ["End", "last"],
]);

for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", move);
document.addEventListener("keydown", (event) => {
  const move = moves[keys.get(event.key) ?? ""];
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move();
});
slider.max = String(lastStep + 1);
slider.addEventListener("input", () => show(slider.valueAsNumber - 1));
const showLinkedStep = () => show((Number.parseInt(location.hash.slice(1), 10) || 1) - 1);
window.addEventListener("hashchange", showLinkedStep);
window.addEventListener("resize", () => show(shownStep));

document.title = byId("title").textContent = run.title;
document.body.classList.toggle("bytecode-only", run.files.length === 0);
findTreeTypes();
showLinkedStep();
