// The page's requests, and the experiment's state as the server last gave it.

export const store = {
  state: /** @type {State} */ ({ experiment: new URLSearchParams(location.search).get("experiment") ?? "" }),
  /** Called when the state is new, after a save, and when the file was found changed on disk. */
  onState: () => {},
  onSaved: () => {},
  onConflict: (/** @type {string} */ _message) => {},
};

class Conflict extends Error {}

/**
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
export function address(path, query = {}) {
  const pairs = Object.entries({ experiment: store.state.experiment, ...query });
  return `/${path}?${new URLSearchParams(pairs.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * @param {string} url
 * @param {RequestInit} [options]
 */
async function answer(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(
      'The workbench does not answer. If it was stopped, start it again with "jetmeasure open".',
    );
  });
  if (response.ok) return response;
  const text = await response.text();
  const problem = text.startsWith("{") ? JSON.parse(text).problem : text;
  throw new (response.status === 409 ? Conflict : Error)(problem);
}

/** Changes are saved one after the other, and nothing is read before those that were asked for earlier. */
let saved = Promise.resolve();

/**
 * @param {string} name
 * @param {Record<string, string | number>} [query]
 * @returns {Promise<any>}
 */
export async function get(name, query) {
  await saved;
  return (await answer(address(`api/${name}`, query))).json();
}

/**
 * @param {string} name
 * @param {Values} body
 * @returns {Promise<any>}
 */
export async function post(name, body = {}) {
  await saved;
  return send(name, body);
}

/** @type {(name: string, body: Values) => Promise<any>} */
const send = async (name, body) =>
  (await answer(address(`api/${name}`), { method: "POST", body: JSON.stringify(body) })).json();

/** @param {State} state */
export function adopt(state) {
  store.state = state;
  store.onState();
}

/**
 * @param {() => Promise<unknown>} work Starts when the earlier changes have been saved.
 */
function inTurn(work) {
  const done = saved.then(work).then(store.onSaved);
  saved = done.catch((error) => {
    if (error instanceof Conflict) store.onConflict(error.message);
  });
  return done;
}

/** @typedef {Record<string, Values | null>} Changes By section and key; null removes either. */

/** @param {Changes | (() => Changes)} given A function is asked once the earlier changes are in the state. */
export function save(given) {
  return inTurn(async () => {
    const changes = typeof given === "function" ? given() : given;
    adopt(await send("settings", { version: store.state.version, changes }));
  });
}

/**
 * Changes the file that a campaign's experiments share.
 * @param {{version: string}} shared As last read; it is brought up to date.
 * @param {Record<string, Values>} changes
 */
export function saveShared(shared, changes) {
  return inTurn(async () => {
    Object.assign(shared, await send("shared", { version: shared.version, changes }));
    adopt(await (await answer(address("api/state"))).json());
  });
}

/** @param {boolean} redo */
export function undo(redo) {
  return inTurn(async () => adopt(await send("undo", { redo })));
}

/**
 * @param {File} file
 * @param {"reference" | "jet"} kind
 */
export async function upload(file, kind) {
  await answer(address("api/upload", { name: file.name, kind }), { method: "PUT", body: file });
}

/**
 * @param {Blob} picture
 * @param {boolean} afresh Whether to look for the jet anew.
 * @returns {Promise<Live>}
 */
export async function measureLive(picture, afresh) {
  const url = address("api/live", afresh ? { afresh: 1 } : {});
  return (await answer(url, { method: "PUT", body: picture })).json();
}

/**
 * Shows the photo at once, while its measurement is awaited.
 * @param {import("./viewer.js").Viewer} viewer
 * @param {"scale" | "jet"} name
 */
export async function showFirst(viewer, name) {
  const picture = (await get("pictures").catch(() => ({})))[name];
  if (picture && !viewer.photo.picture) viewer.show(picture);
}

/** @type {PictureSource} */
export async function pictureSource({ file, frame, stamp }, [x, y, width, height], side) {
  const response = await answer(address("api/picture", { file, frame, stamp, x, y, width, height, side }));
  return URL.createObjectURL(await response.blob());
}
