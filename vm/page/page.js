/** @import { Box, Data, Group, Part, Pointer, Step } from "./data.js" */

/**
 * A block, and the blocks that are drawn hanging from it.
 * @typedef {{ box: Box, children: Map<Pointer, Cluster> }} Cluster
 * @typedef {{ x: number, y: number }} Point
 * @typedef {{ left: number, top: number, right: number, bottom: number }} Area
 */

/**
 * An arrow goes from a dot in the box `own` to the area `to`, which is all or part of the box `home`.
 * @typedef {{ from: Point, own: DOMRect, to: DOMRect, home: DOMRect, leavesDown: boolean }} Ends
 */

/** How far a large picture shrinks before it scrolls instead, and how far a small one grows. */
const SMALLEST_SCALE = 0.6;
const LARGEST_SCALE = 1.3;
const BLOCKS_IN_A_ROW = 4;
const CELLS_IN_A_ROW = 10;
const DEEPEST_INDENT = 20;

/** What an arrow pays, in lengths: for a bend, and for running in its target's box, any other box or another arrow. */
const COSTS = { bend: 2, inside: 10, through: 50, along: 12 };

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

/** The stretches between the corners of a route, as rectangles with no width or no height. */
const stretches = (/** @type {Point[]} */ corners) =>
  corners.slice(1).map((to, index) => {
    const from = corners[index] ?? to;
    const [left, top] = [Math.min(from.x, to.x), Math.min(from.y, to.y)];
    return { left, top, right: Math.max(from.x, to.x), bottom: Math.max(from.y, to.y) };
  });

/**
 * How far a stretch runs within a margin of an area, or -1 if it stays clear.
 * @param {Area} stretch
 * @param {Area} area
 * @param {number} margin
 */
function runWithin(stretch, area, margin) {
  const wide = Math.min(stretch.right, area.right + margin) - Math.max(stretch.left, area.left - margin);
  const high = Math.min(stretch.bottom, area.bottom + margin) - Math.max(stretch.top, area.top - margin);
  return wide < 0 || high < 0 ? -1 : wide + high;
}

/**
 * Ways along the gaps between boxes, as their corners. Each leaves its box by the shortest way that
 * crosses no other field, and meets an edge of its target at a right angle.
 * @param {Ends} ends
 * @param {number} em
 * @returns {Point[][]}
 */
function routes({ from, own, to, home, leavesDown }, em) {
  const lanes = [0.9, 1.35, 1.8, 2.25, 0.5].map((distance) => distance * em);
  const y = leavesDown ? own.bottom + 0.6 * em : from.y;
  const start = leavesDown ? [from, { x: from.x, y }] : [from];
  const columns = lanes.flatMap((lane) => [own.right + lane, home.left - lane, home.right + lane]);
  const levels = [to.top + Math.min(to.height / 2, 0.8 * em), to.top + to.height / 2];
  if (y > to.top + em / 2 && y < to.bottom - em / 2) levels.unshift(y);
  const rows = lanes.slice(0, -1).flatMap((lane) => [
    { row: home.top - lane, edge: to.top },
    { row: home.bottom + lane, edge: to.bottom },
  ]);
  const landings = [0.5, 0.25, 0.75].map((share) => to.left + share * to.width);
  return columns
    .filter((x) => leavesDown || x > own.right)
    .flatMap((x) => {
      const side = x < to.left ? to.left : to.right;
      const hasRoomForTip = x < to.left - 0.8 * em || x > to.right + 0.8 * em;
      const sideways = levels
        .filter(() => hasRoomForTip)
        .map((level) => [
          { x, y: level },
          { x: side, y: level },
        ]);
      const upright = rows.flatMap(({ row, edge }) =>
        landings.map((landing) => [
          { x, y: row },
          { x: landing, y: row },
          { x: landing, y: edge },
        ]),
      );
      return [...sideways, ...upright].map((rest) => [...start, { x, y }, ...rest]);
    });
}

/**
 * The route that is short, has few bends, and keeps clear of boxes and of earlier arrows.
 * @param {Ends} ends
 * @param {DOMRect[]} areas of all boxes
 * @param {Area[]} taken the stretches of earlier arrows
 * @param {number} em
 */
function bestRoute(ends, areas, taken, em) {
  const ceiling = byId("picture").getBoundingClientRect().top;
  const candidates = routes(ends, em).map((corners) => {
    const parts = stretches(corners);
    const lengths = parts.map((part) => part.right - part.left + part.bottom - part.top);
    const cost = lengths.reduce((sum, length) => sum + (length > 0 ? length + COSTS.bend * em : 0), 0);
    return { corners, parts, cost: parts.some((part) => part.top < ceiling) ? Number.MAX_VALUE : cost };
  });
  const { own, home } = ends;
  const [top, bottom] = [Math.min(own.top, home.top) - 3 * em, Math.max(own.bottom, home.bottom) + 3 * em];
  const isNear = (/** @type {Area} */ area) => area.bottom > top && area.top < bottom;
  const [nearBoxes, nearArrows] = [areas.filter(isNear), taken.filter(isNear)];
  let best = { corners: [ends.from], cost: Number.POSITIVE_INFINITY };
  for (let { corners, parts, cost } of candidates.sort((a, b) => a.cost - b.cost)) {
    if (cost >= best.cost) break;
    for (const [index, part] of parts.entries()) {
      for (const area of nearBoxes) {
        const isLanding = index === parts.length - 1 && area === home;
        if (index === 0 && area === own) continue;
        cost += Math.max(0, runWithin(part, area, isLanding ? 0 : em / 4)) * (isLanding ? COSTS.inside : COSTS.through);
      }
      for (const other of nearArrows) cost += Math.max(0, runWithin(part, other, em / 6)) * COSTS.along;
    }
    if (cost < best.cost) best = { corners, cost };
  }
  return best.corners;
}

/**
 * An SVG path through corners, which are rounded.
 * @param {Point[]} corners
 * @param {number} radius
 * @param {(point: Point) => string} text
 */
function rounded(corners, radius, text) {
  /** @type {(corner: Point, other: Point) => Point} */
  const towards = ({ x, y }, other) => {
    const share = Math.min(0.5, radius / Math.hypot(other.x - x, other.y - y));
    return { x: x + share * (other.x - x), y: y + share * (other.y - y) };
  };
  const commands = corners.map((corner, index) => {
    const [before, after] = [corners[index - 1], corners[index + 1]];
    if (!before || !after) return `${before ? "L" : "M"} ${text(corner)}`;
    return `L ${text(towards(corner, before))} Q ${text(corner)} ${text(towards(corner, after))}`;
  });
  return commands.join(" ");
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
  /** @type {Map<Element | null, DOMRect>} */
  const areas = new Map([...drawing.boxes.values()].map((box) => [box, box.getBoundingClientRect()]));
  /** @type {Area[]} */
  const taken = [];
  // A structure's own links get the plainest routes, and the variables' arrows go round them.
  const rank = (/** @type {{ box: Element }} */ { box }) => (box.closest("#frames") ? 1 : 0);
  const pointers = drawing.pointers.toSorted((a, b) => rank(a) - rank(b));
  const arrows = pointers.flatMap(({ dot, box, pointer, leavesDown }) => {
    const target = drawing.target(pointer);
    const [own, home] = [areas.get(box), target && areas.get(target.closest(".box"))];
    if (!target || !own || !home) return [];
    const [start, to] = [dot.getBoundingClientRect(), target.getBoundingClientRect()];
    const from = { x: start.left + start.width / 2, y: start.top + start.height / 2 };
    const isBranch = leavesDown && to.top > own.bottom && to.top < own.bottom + 3 * em;
    const corners = isBranch
      ? [from, { x: from.x, y: own.bottom + em / 3 }, { x: to.left + to.width / 2, y: to.top }]
      : bestRoute({ from, own, to, home, leavesDown }, [...areas.values()], taken, em);
    taken.push(...stretches(corners));
    const [last = from, tip = from] = corners.slice(-2);
    const angle = Math.atan2(tip.y - last.y, tip.x - last.x);
    const barb = (/** @type {number} */ turn) =>
      text({ x: tip.x - 0.65 * em * Math.cos(angle + turn), y: tip.y - 0.65 * em * Math.sin(angle + turn) });
    const arrow = shape("g", { class: pointer.aim === "valid" ? "arrow" : "arrow wrong" });
    arrow.append(
      shape("path", { class: "shaft", d: rounded(corners, 0.6 * em, text) }),
      shape("path", { class: "tip", d: `M ${text(tip)} L ${barb(0.42)} L ${barb(-0.42)} Z` }),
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
