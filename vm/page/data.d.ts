/** The data that the VM writes into the page. All of its text is safe only as text. */
export interface Data {
  run: Run;
  /** Every frame and block that some step shows. */
  boxes: Box[];
}

export interface Run {
  title: string;
  /** None if the program has no debug data. */
  files: { name: string; lines: string[] }[];
  /** The instructions of each function, by its index. */
  code: Record<string, { text: string; line: number | null }[]>;
  isOptimised: boolean;
  ending: { kind: "finished" | "fault" | "cut"; text: string };
  /** The state before each line that ran, and last the state at the ending. */
  steps: Step[];
}

export interface Step {
  place: { function: number; instruction: number; file: number | null; line: number | null } | null;
  /** Indexes of boxes. */
  frames: number[];
  blocks: number[];
  hiddenBlocks: number;
  /** The output since the step before. */
  printed: string;
}

export interface Group {
  title: string;
  parts: Part[];
  isArray?: boolean;
  omitted?: number;
}

export interface Box extends Group {
  /** The same for one call or block in every step. */
  key: string;
  state: "globals" | "caller" | "current" | "gap" | "live" | "unreached" | "deleted";
  note?: string | null;
  address?: number;
}

export interface Pointer {
  aim: "NULL" | "null" | "valid" | "dangling" | "out of bounds" | "invalid";
  address: number;
  /** The name of the type that it points to. */
  type: string;
  /** Whether it stands for its whole block, as an array. */
  isSequence: boolean;
  /** The key of its block, unless that is a variable. */
  block: string | null;
}

export type Part = {
  label: string;
  address?: number;
  /** The type of a variable. */
  type?: string | null;
  /** The ancestor that a field is inherited from. */
  from?: string;
} & ({ text: string } | { pointer: Pointer } | Group);
