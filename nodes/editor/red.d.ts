// The parts of Node-RED's editor that the dialogs use. The published types stop at Node-RED 1.

/** A node as the editor holds it. A property that the flow file lacks is undefined. */
interface EditorNode {
  id: string;
  type: string;
  z?: string;
  name?: string;
  /** Edited or added since the last deploy. */
  changed?: boolean;
  /** Disabled. */
  d?: boolean;
  _def: NodeDefinition;
  _(key: string, values?: Record<string, unknown>): string;
  [property: string]: unknown;
}

interface NodeProperty {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: object): boolean | string;
}

type OrComputed<Value> = Value | ((this: EditorNode, index: number) => Value);

interface NodeDefinition {
  category: string;
  color?: string;
  icon?: OrComputed<string>;
  inputs?: number;
  outputs?: number;
  paletteLabel?: OrComputed<string>;
  defaults: Record<string, NodeProperty>;
  label?: OrComputed<string>;
  labelStyle?: OrComputed<string>;
  outputLabels?: OrComputed<string | undefined> | string[];
  button?: {
    enabled?(this: EditorNode): boolean;
    onclick(this: EditorNode): void;
  };
  onadd?(this: EditorNode): void;
  oneditprepare?(this: EditorNode): void;
  oneditsave?(this: EditorNode): boolean | void;
  oneditcancel?(this: EditorNode): void;
  oneditdelete?(this: EditorNode): void;
}

interface TrayOptions {
  title: string;
  width?: number;
  focusElement?: false;
  buttons: { id: string; text: string; class?: string; click(): void }[];
  open(tray: JQuery): void;
  close?(): void;
}

interface NotifyOptions {
  type?: string;
  id?: string;
  timeout?: number;
  modal?: boolean;
  fixed?: boolean;
  buttons?: { id?: string; text: string; class?: string; click(): void }[];
}

declare const RED: {
  _(key: string, values?: Record<string, unknown>): string;
  nodes: {
    registerType(type: string, definition: NodeDefinition): void;
    node(id: string): EditorNode | null | undefined;
    filterNodes(filter: { type?: string; z?: string }): EditorNode[];
    eachConfig(visit: (node: EditorNode) => void): void;
    group(id: string): EditorNode | undefined;
    subflow(id: string): EditorNode | undefined;
    workspace(id: string): (EditorNode & { label: string; disabled?: boolean }) | undefined;
    filterLinks(filter: {
      source?: { id: string };
      target?: { id: string };
    }): { source: EditorNode; target: EditorNode }[];
  };
  notify(text: string | JQuery, options?: string | NotifyOptions): { close(): void };
  tray: { show(options: TrayOptions): void; close(done?: () => void): void };
  events: {
    on(name: string, listener: (...values: never[]) => void): void;
    off(name: string, listener: (...values: never[]) => void): void;
  };
  hooks: { add(name: string, hook: (event: { node: EditorNode; el: SVGGElement }) => void): void };
  settings: { apiRootUrl?: string; get(key: string): unknown };
  user: { hasPermission(permission: string): boolean };
  utils: {
    sanitize(text: string): string;
    validateTypedProperty(value: unknown, type: string, options: object): true | string;
  };
};

interface JQuery {
  typedInput(method: 'type' | 'value'): string;
  typedInput(method: string | object, value?: unknown): JQuery;
  searchBox(method: string | object, value?: unknown): JQuery;
}

declare module '*.css' {
  const text: string;
  export default text;
}
