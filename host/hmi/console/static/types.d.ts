// The API's JSON, as docs/operate/api.md gives it. Only the type checker reads this file.

interface Session {
  name: string;
  role: string;
  workstation: string;
  must_change_password: boolean;
  site: string;
  time_zone: string;
}
type Column = "date" | "time" | "equipment" | "signal" | "state" | "priority" | "cause";
interface Row {
  id: number;
  time: string;
  time_valid: boolean;
  point: string | null;
  equipment: string;
  signal: string;
  state: string;
  priority: string;
  cause: string;
  validity: string;
  phase?: string;
}
interface Page {
  rows: Row[];
  matching: number;
  total: number;
}
interface Condition {
  join: string;
  not: boolean;
  column: Column;
  operator: string;
  value: string;
}
interface SortKey {
  column: Column;
  descending: boolean;
}
interface View {
  filter: Condition[];
  sort: SortKey[];
}
interface SavedView extends View {
  name: string;
}
interface Stack {
  name: string;
  holder: { operator: string; workstation: string } | null;
  mine: boolean;
  assigned: boolean;
  counts: Record<string, number>;
}
interface Live {
  revision: number;
  stacks: Stack[];
  test_mode: TestMode | null;
}
interface Tone {
  hertz: number;
  volume: number;
}
interface Look {
  text: string;
  background: string;
  blink: boolean;
  tone: Tone | null;
}
interface Settings {
  stacks: string[];
  consoles: Record<string, string[]>;
  retention: Record<string, number>;
  acknowledge: Record<string, string>;
  looks: Record<string, Look>;
}
type Limits = Record<string, number | null>;
interface Point {
  name: string;
  description: string;
  equipment: string;
  signal: string;
  kind: string;
  transient: boolean;
  value: boolean | number | string | null;
  unit: string | null;
  quality: string[];
  good: boolean;
  time: string | null;
  priority: string | null;
  limits: Limits | null;
  blocked: boolean;
}
interface Sample {
  time: string;
  value: number | null;
}
interface Command {
  name: string;
  description: string;
  states: boolean[];
  steps: boolean;
  range: number[] | null;
  unit: string;
}
interface Arming {
  listener: string;
  common_address: number;
  ioa: number;
  remaining_s: number | null;
}
interface Fabric {
  inputs: { number: number; high: boolean; point: string | null }[];
  relays: { number: number; closed: boolean; purpose: string | null }[];
  frames: Record<string, number>;
  targets: { name: string; armings: Arming[] }[];
}
interface Overview {
  healthy: boolean;
  problems: { kind: string; name: string | null }[];
  now: string;
  masters: { name: string; protocol: string; connected: boolean; behind: number; lost: number }[];
  devices: { name: string; failed: boolean }[];
  time: {
    source: string;
    irig: {
      line: string;
      failed: boolean;
      accepted: number;
      refused: number;
      oscillator_ppm: number | null;
    } | null;
  };
  fabric: Fabric | null;
}
type Content = Node | string;
interface Running {
  text: string;
  version: number;
  trial: { version: number; remaining_s: number } | null;
}
interface Finding {
  line: number | null;
  problem: string;
  remedy: string | null;
}
interface Check {
  sound: boolean;
  faults: Finding[];
  warnings: Finding[];
  diff: string;
  effects: string[];
}
interface Version {
  number: number;
  author: string;
  time: string;
  note: string;
  state: string;
}
interface TestMode {
  operator: string;
  remaining_s: number;
}
interface Lab {
  test_mode: TestMode | null;
  forced: { point: string; value: Point["value"]; quality: string[] | null }[];
  iin: string[];
  qualities: string[];
  iin_bits: string[];
}
interface ChecklistRow {
  item: string;
  description: string;
  addresses: string;
  local: string | null;
  sent: string | null;
  result: { passed: boolean; received: string; note: string; operator: string; time: string } | null;
}
interface Checklist {
  title: string;
  started: string | null;
  revision: string;
  rows: ChecklistRow[];
}
