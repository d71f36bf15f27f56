// What the server sends. scenes.py, views.py and session.py make these objects.

/** In pixels of the photo; [0, 0] is the centre of its top-left pixel. */
type Point = [number, number];
/** x, y, width, height. */
type Box = [number, number, number, number];
type Values = Record<string, unknown>;

interface Picture {
  file: string;
  frame: number;
  size: Point;
  stamp: string;
}

/** The address of a window of a photo, reduced to at most `side` pixels. */
type PictureSource = (picture: Picture, box: Box, side: number) => Promise<string>;

interface Cut {
  along: number;
  station: string;
  reading: string;
  ends: [Point, Point];
  profile: Point[];
  edges: number[];
}

interface Candidate {
  path: Point[];
  width: number;
  edges: Point[][];
}

/** Two edges that were set by hand in one frame: x1, y1, x2, y2. */
interface HandEdges {
  file: string;
  frame?: number;
  edges: number[];
  snap?: boolean;
}

interface Edge {
  kind: "sharp" | "soft" | "lost" | "hand";
  points: Point[];
}

interface JetScene {
  picture: Picture;
  name: string;
  masks: Box[];
  byHand: HandEdges[];
  recognition: "sure" | "unsure" | "guided" | null;
  problem: string;
  reasons: string[];
  warnings: string[];
  path: Point[] | null;
  width: number | null;
  roi: Box | null;
  findExit: boolean;
  pointedOut: boolean;
  candidates: Candidate[];
  exit: Point | null;
  axis: Point[];
  edges: Edge[];
  drops: Point[][];
  cuts: Cut[];
}

interface ScaleScene {
  picture: Picture | null;
  tool?: "line" | "region";
  problem: string;
  warnings: string[];
  scale: string;
  checks: string[];
  marks: Point[];
  rejected: Point[];
  points: [Point, Point] | null;
  roi: Box | null;
}

interface Field {
  label: string;
  hint: string;
  units: string[];
  value: string;
  unit: string;
  uncertainty: string;
}

interface LeftOut {
  file: string;
  frame?: number;
  reason: string;
}

interface State {
  name: string;
  experiment: string;
  experiments: string[];
  version: string;
  settings: {
    calibration?: Values & { photo?: string; target?: string; file?: string };
    jet?: Values & { photos?: string[]; stations?: number[]; leave_out?: LeftOut[]; frames?: string };
    check?: { photo?: string; pin?: string };
    nozzle?: Values & { station?: number; manometer_liquid?: string; points?: [string, string][] };
    design?: Values;
    supply?: Values & { pipes?: Values[] };
    runner?: Values;
    parts?: Values;
    report?: Record<string, string>;
  };
  fields: Record<string, Field>;
  problem: string;
  folders: { name: string; count: number }[];
  pictures: string[];
  photoCount: number;
  canUndo: boolean;
  canRedo: boolean;
}

interface Start {
  isOpen: boolean;
  /** Null if the workbench was opened on one folder. */
  offers: { recent: string[]; samples: Record<string, string>; home: string } | null;
}

/** Names with their values. */
type Figures = [string, string][];

interface Live {
  edges: Edge[];
  figures: Figures;
  forecast: string;
  advice: string;
}

interface Campaign {
  columns: string[];
  rows: string[][];
  rankings: { title: string; verdict: string; places: string[] }[];
  hasJets: boolean;
  warnings: string[];
}

interface Series {
  recognition: JetScene["recognition"];
  stations: number[];
  column: number;
  mean: string;
  count: number;
  isFilm: boolean;
  files: { name: string; file: string; stamp: string }[];
  fileOf: number[];
  frameOf: number[];
  diameters: (number | null)[];
  flags: Record<number, string>;
  leftOut: number[];
  warnings: string[];
}

interface Hydraulics {
  figures: Figures;
  needed: string;
  stations: number[];
  budget: { label: string; advice: string; parts: { source: string; share: number }[] } | null;
  warnings: string[];
}

interface Job {
  kind: "series" | "run" | "batch";
  state: "running" | "done" | "failed" | "cancelled";
  problem: string;
  done: number;
  total: number;
}

interface Results {
  files: string[];
  current: boolean;
  stamp: string;
}

// What the viewer draws. Each `kind` is a class in editor.css.

interface Line {
  kind: string;
  paths: Point[][];
  label?: string;
  onClick?: () => void;
}

interface Handle {
  id: string;
  kind: string;
  label: string;
  at: Point;
  move: (to: Point) => void;
  remove?: () => void;
}

/** One page of the workbench. `show` is called whenever it is opened, and `hide` when it is left. */
interface Step {
  element: HTMLElement;
  show: (isUndone: boolean) => Promise<void>;
  hide?: () => void;
}
