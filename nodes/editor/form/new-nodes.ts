// What a node from the palette takes over from its tab, so that the user need not choose it again.
import { asText } from './properties';

/** Node-RED also calls `onadd` for imported and pasted nodes, which keep their properties. Those it already lists. */
export function isFromPalette({ id }: EditorNode): boolean {
  return !RED.nodes.node(id);
}

/** A node's `onadd`: if the nodes of its tab use just one camera, it uses that one too. */
export function useTabCamera(this: EditorNode): void {
  const used = RED.nodes.filterNodes({ z: this.z }).map(({ camera }) => String(camera));
  const cameras = new Set(used.filter((id) => RED.nodes.node(id)?.type === 'gige-camera'));
  if (isFromPalette(this) && cameras.size === 1) [this.camera] = cameras;
}

/** For an `onadd`: if a node of the same type has the same `property`, a number is put after it. Blank means `usual`. */
export function takeFreeName(node: EditorNode, property: string, usual: string): void {
  if (!isFromPalette(node)) return;
  const nameOf = (each: EditorNode): string => asText(each[property] ?? '').trim() || usual;
  const taken = RED.nodes.filterNodes({ type: node.type }).map(nameOf);
  const wanted = nameOf(node);
  for (let number = 2; taken.includes(nameOf(node)); number++) node[property] = `${wanted}-${number}`;
}
