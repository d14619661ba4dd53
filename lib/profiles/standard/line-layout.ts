// Finds a camera's I/O lines and user outputs. To add a vendor's line names, see lib/vendors/families.ts.
import { ignoreRefusal } from '../../common/errors';
import type { FeatureMap } from '../../genicam';
import { INPUT_FEATURE, OUTPUT_FEATURE, traitsOf } from '../../vendors';
import type { LineNames } from '../../vendors';
import type { CameraFeatures } from '../camera-features';
import { entryAmong } from './match-entries';

const NAMED_OUTPUT = /^Out\d+$/;

/** Where a level is held: in a feature, maybe under a selector, maybe as one bit of it. */
export interface LevelFeature {
  feature: string;
  under?: [selector: string, entry: string];
  bit?: number;
}

/** A pin of the camera. */
export interface Line {
  name: string;
  /** The entries of LineMode that it can take. */
  modes: string[];
  isInput: boolean;
  isOutput: boolean;
  /** False for a pin that the line selector does not list. */
  isSelected: boolean;
  /** Where its level as an input can be read. */
  status?: LevelFeature;
  /** The user output that it shows where it has no choice of one. */
  ownOutput?: string;
}

/** A camera's pins and user outputs, with the camera's names for their features. */
export interface LineLayout {
  names: LineNames;
  /** Lets an output in the mode Strobe show its source. */
  strobeSwitch?: string;
  lines: Line[];
  userOutputs: Map<string, LevelFeature>;
}

/** Asks the camera for its layout, and leaves the selectors as they were. */
export async function readLineLayout(camera: CameraFeatures): Promise<LineLayout> {
  const { features } = camera.context;
  const names = traitsOf(features.description).lines;
  const strobeSwitch = await camera.find('StrobeEnabled', 'StrobeEnable');
  const layout: LineLayout = { names, strobeSwitch, lines: [], userOutputs: new Map() };
  const entries = (await camera.choices(names.selector)).filter((entry) => names.pins?.test(entry) ?? true);
  for (const [index, entry] of entries.entries())
    layout.lines.push(
      await camera.withSelector(names.selector, entry, () => selectedLine(camera, names, entry, index)),
    );
  // Where the outputs are named Out1 and so on, no line can be switched.
  if (entries.some((entry) => NAMED_OUTPUT.test(entry))) {
    for (const line of layout.lines.filter(({ isInput, isOutput }) => isInput && isOutput))
      [line.isOutput, line.isInput] = [NAMED_OUTPUT.test(line.name), !NAMED_OUTPUT.test(line.name)];
  }
  await addBitFieldInputs(camera, layout);
  if (!names.userOutputs) await addUserOutputs(camera, layout);
  await addSingleLineFeatures(features, layout);
  return layout;
}

async function selectedLine(
  camera: CameraFeatures,
  names: LineNames,
  name: string,
  index: number,
): Promise<Line> {
  const present = await camera.read('LineMode');
  const offered = (await camera.isWritable('LineMode')) ? await camera.choices('LineMode') : [];
  const modes = offered.length === 0 && typeof present === 'string' ? [present] : offered;
  // Some descriptions offer both modes for every line, and show the truth in which lines have a source.
  const lacksSource = camera.has(names.source) && !(await camera.find(names.source));
  const canDrive = modes.length > 0 ? entryAmong(modes, 'Output', 'Strobe') : !/In(put)?_?\d/.test(name);
  const isOutput = Boolean(canDrive) && !lacksSource;
  const isInput = !isOutput || entryAmong(modes, 'Input') !== undefined;
  const [status, bits] = [await camera.find('LineStatus'), await camera.find(names.inputBits)];
  const line: Line = { name, modes, isInput, isOutput, isSelected: true };
  if (!isInput) return line;
  if (status) line.status = { feature: status, under: [names.selector, name] };
  else if (bits) line.status = { feature: bits, bit: names.firstInputBit + index };
  return line;
}

/** Early descriptions have no selector for the inputs, and only the trigger sources tell how many there are. */
async function addBitFieldInputs(camera: CameraFeatures, { names, lines }: LineLayout): Promise<void> {
  const feature = names.inputSelector && (await camera.find(names.inputBits));
  if (!feature) return;
  const listed = await camera.choices(names.inputSelector!);
  const sources = (await camera.choices('TriggerSource')).filter((source) => /^Line\d+$/i.test(source));
  for (const number of (listed.length > 0 ? listed : sources).map(numberOf)) {
    const name = names.inputSelector!.replace(/Selector$/, String(number));
    const status = { feature, bit: number - 1 };
    lines.push({ name, modes: [], isInput: true, isOutput: false, isSelected: false, status });
  }
}

async function addUserOutputs(camera: CameraFeatures, layout: LineLayout): Promise<void> {
  const { names, lines, userOutputs, strobeSwitch } = layout;
  const outputs = lines.filter((line) => line.isOutput);
  const selectable = await camera.choices('UserOutputSelector');
  if (camera.has('UserOutputSelector') && camera.has('UserOutputValue')) {
    for (const entry of selectable)
      userOutputs.set(entry, { feature: 'UserOutputValue', under: ['UserOutputSelector', entry] });
    for (const [index, line] of outputs.entries()) line.ownOutput = selectable[index];
    // A camera that lists no output has its user outputs wired straight to pins.
    if (outputs.length === 0 && !camera.has(names.source)) lines.push(...selectable.map(fixedOutput));
    return;
  }
  // With neither a value nor a source for it, an output whose strobe is off still follows its inverter.
  const feature = [names.value, strobeSwitch && names.inverter].find((name) => name && camera.has(name));
  for (const line of outputs) {
    const { name } = line;
    if (names.outputBits) userOutputs.set(name, { feature: names.outputBits, bit: numberOf(name) - 1 });
    else if (feature) userOutputs.set(name, { feature, under: [names.selector, name] });
    if (userOutputs.has(name)) line.ownOutput = name;
  }
}

async function addSingleLineFeatures(features: FeatureMap, layout: LineLayout): Promise<void> {
  const { names, lines, userOutputs } = layout;
  const [hasInputs, hasUserOutputs] = [lines.some((line) => line.status), userOutputs.size > 0];
  for (const feature of features.names()) {
    const input = hasInputs ? undefined : INPUT_FEATURE.exec(feature)?.[0];
    const isPin =
      OUTPUT_FEATURE.test(feature) ||
      (feature === names.value && features.outline(feature).selectors.length === 0);
    const isUserOutput = !hasUserOutputs && (isPin || names.userOutputs?.test(feature));
    if (!input && !isUserOutput) continue;
    const isLevel = ['boolean', 'integer'].includes(features.outline(feature).type);
    if (!isLevel || !(await ignoreRefusal(features.implements(feature)))) continue;
    if (input) lines.push({ ...fixedOutput(input), isInput: true, isOutput: false, status: { feature } });
    else userOutputs.set(feature, { feature });
    if (isPin) lines.push(fixedOutput(feature));
  }
}

function fixedOutput(name: string): Line {
  return { name, modes: [], isInput: false, isOutput: true, isSelected: false, ownOutput: name };
}

/** The number in a name such as `SyncOut2` or `UserOutput1Value`. */
export function numberOf(name: string): number {
  return Number(/\d+/.exec(name)?.[0]);
}
