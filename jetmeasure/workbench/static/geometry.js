// Points and boxes, for placing handles. Nothing here is a measurement.

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(a: Point, b: Point, share: number) => Point} */
export const between = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];

/** @type {(value: number) => number} */
export const toTenth = (value) => Math.round(10 * value) / 10;

/** @type {(point: Point) => Point} */
export const tidy = ([x, y]) => [toTenth(x), toTenth(y)];

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * The whole pixels between two corners, inside a photo of this size.
 * @param {Point} a
 * @param {Point} b
 * @param {Point} size
 * @returns {Box}
 */
export function boxOf(a, b, size) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [a[axis], b[axis]].map((value) => clamp(Math.round(value + 0.5), 0, size[axis])).sort((p, q) => p - q),
  );
  return [left, top, right - left, bottom - top];
}

/**
 * Clockwise from the top left.
 * @param {Box} box
 * @returns {Point[]}
 */
export function cornersOf([x, y, width, height]) {
  const [left, top] = [x - 0.5, y - 0.5];
  return [
    [left, top],
    [left + width, top],
    [left + width, top + height],
    [left, top + height],
  ];
}

/**
 * A region's outline, and a handle on two of its corners.
 * @param {Box | null} box
 * @param {Point} size
 * @param {(box: Box) => void} resize
 * @param {() => void} [remove]
 * @returns {{lines: Line[], handles: Handle[]}}
 */
export function regionShapes(box, size, resize, name = "Region", remove = undefined) {
  if (!box) return { lines: [], handles: [] };
  const corners = cornersOf(box);
  return {
    lines: [{ kind: remove ? "mask" : "region", paths: [[...corners, corners[0]]] }],
    handles: [0, 2].map((at) => ({
      id: `${name}-${at}`,
      kind: "corner",
      label: `${name}, ${at ? "bottom right" : "top left"}`,
      remove,
      at: corners[at],
      move: (to) => resize(boxOf(to, corners[2 - at], size)),
    })),
  };
}
