// Which I/O lines and user outputs a camera has, and which features hold their levels.
import { tolerating } from '../../common/errors';
import type { FeatureMap } from '../../genicam';
import type { LineNames, Traits } from '../../vendors';
import type { NamedFeatures } from '../feature-access';
import { entryAmong } from './match-entries';

const STANDARD_NAMES: LineNames = {
  selector: 'LineSelector',
  source: 'LineSource',
  inverter: 'LineInverter',
  inverted: 'Invert',
  ownSource: 'UserOutput',
  value: 'UserOutputValue',
  inputBits: 'LineStatusAll',
  firstInputBit: 0,
};
const NAMED_OUTPUT = /^Out\d+$/;
/** Features that are one pin each, on cameras that have no line selector. */
const PLAIN_INPUT = /^(GPI|GPIn(put)?|(GeneralPurpose|Digital)In(put)?)_?\d*$|^Line\d+(?=Status$)/i;
const PLAIN_OUTPUT = /^(GPO|GPOut(put)?|(GeneralPurpose|Digital)Out(put)?)_?\d*$/i;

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
export async function readLineLayout(
  features: FeatureMap,
  named: NamedFeatures,
  traits: Traits,
): Promise<LineLayout> {
  const names = { ...STANDARD_NAMES, ...traits.lines };
  const strobeSwitch = await named.find('StrobeEnabled', 'StrobeEnable');
  const layout: LineLayout = { names, strobeSwitch, lines: [], userOutputs: new Map() };
  const entries = (await named.choices(names.selector)).filter((entry) => names.pins?.test(entry) ?? true);
  for (const [index, entry] of entries.entries())
    layout.lines.push(
      await named.under(names.selector, entry, () => selectedLine(named, names, entry, index)),
    );
  // Where the outputs are named Out1 and so on, no line can be switched.
  if (entries.some((entry) => NAMED_OUTPUT.test(entry))) {
    for (const line of layout.lines.filter(({ isInput, isOutput }) => isInput && isOutput))
      [line.isOutput, line.isInput] = [NAMED_OUTPUT.test(line.name), !NAMED_OUTPUT.test(line.name)];
  }
  await addBitFieldInputs(named, layout);
  if (!names.userOutputs) await addUserOutputs(named, layout);
  await addPlainFeatures(features, layout);
  return layout;
}

async function selectedLine(
  named: NamedFeatures,
  names: LineNames,
  name: string,
  index: number,
): Promise<Line> {
  const present = await named.read('LineMode');
  const offered = (await named.isWritable('LineMode')) ? await named.choices('LineMode') : [];
  const modes = offered.length === 0 && typeof present === 'string' ? [present] : offered;
  // Some descriptions offer both modes for every line, and show the truth in which lines have a source.
  const lacksSource = named.has(names.source) && !(await named.find(names.source));
  const canDrive = modes.length > 0 ? entryAmong(modes, 'Output', 'Strobe') : !/In(put)?_?\d/.test(name);
  const isOutput = Boolean(canDrive) && !lacksSource;
  const isInput = !isOutput || entryAmong(modes, 'Input') !== undefined;
  const [status, bits] = [await named.find('LineStatus'), await named.find(names.inputBits)];
  const line: Line = { name, modes, isInput, isOutput, isSelected: true };
  if (!isInput) return line;
  if (status) line.status = { feature: status, under: [names.selector, name] };
  else if (bits) line.status = { feature: bits, bit: names.firstInputBit + index };
  return line;
}

/** Early descriptions have no selector for the inputs, and only the trigger sources tell how many there are. */
async function addBitFieldInputs(named: NamedFeatures, { names, lines }: LineLayout): Promise<void> {
  const feature = names.inputSelector && (await named.find(names.inputBits));
  if (!feature) return;
  const listed = await named.choices(names.inputSelector!);
  const sources = (await named.choices('TriggerSource')).filter((source) => /^Line\d+$/i.test(source));
  for (const number of (listed.length > 0 ? listed : sources).map(numberOf)) {
    const name = names.inputSelector!.replace(/Selector$/, String(number));
    const status = { feature, bit: number - 1 };
    lines.push({ name, modes: [], isInput: true, isOutput: false, isSelected: false, status });
  }
}

async function addUserOutputs(named: NamedFeatures, layout: LineLayout): Promise<void> {
  const { names, lines, userOutputs, strobeSwitch } = layout;
  const outputs = lines.filter((line) => line.isOutput);
  const selectable = await named.choices('UserOutputSelector');
  if (named.has('UserOutputSelector') && named.has('UserOutputValue')) {
    for (const entry of selectable)
      userOutputs.set(entry, { feature: 'UserOutputValue', under: ['UserOutputSelector', entry] });
    for (const [index, line] of outputs.entries()) line.ownOutput = selectable[index];
    // A camera that lists no output has its user outputs wired straight to pins.
    if (outputs.length === 0 && !named.has(names.source)) lines.push(...selectable.map(plainOutput));
    return;
  }
  // With neither a value nor a source for it, an output whose strobe is off still follows its inverter.
  const feature = [names.value, strobeSwitch && names.inverter].find((name) => name && named.has(name));
  for (const line of outputs) {
    const { name } = line;
    if (names.outputBits) userOutputs.set(name, { feature: names.outputBits, bit: numberOf(name) - 1 });
    else if (feature) userOutputs.set(name, { feature, under: [names.selector, name] });
    if (userOutputs.has(name)) line.ownOutput = name;
  }
}

async function addPlainFeatures(features: FeatureMap, layout: LineLayout): Promise<void> {
  const { names, lines, userOutputs } = layout;
  const [hasInputs, hasUserOutputs] = [lines.some((line) => line.status), userOutputs.size > 0];
  for (const feature of features.names()) {
    const input = hasInputs ? undefined : PLAIN_INPUT.exec(feature)?.[0];
    const isPin =
      PLAIN_OUTPUT.test(feature) ||
      (feature === names.value && features.outline(feature).selectors.length === 0);
    const isUserOutput = !hasUserOutputs && (isPin || names.userOutputs?.test(feature));
    if (!input && !isUserOutput) continue;
    const isLevel = ['boolean', 'integer'].includes(features.outline(feature).type);
    if (!isLevel || !(await tolerating(features.implements(feature)))) continue;
    if (input) lines.push({ ...plainOutput(input), isInput: true, isOutput: false, status: { feature } });
    else userOutputs.set(feature, { feature });
    if (isPin) lines.push(plainOutput(feature));
  }
}

function plainOutput(name: string): Line {
  return { name, modes: [], isInput: false, isOutput: true, isSelected: false, ownOutput: name };
}

/** The number in a name such as `SyncOut2` or `UserOutput1Value`. */
export function numberOf(name: string): number {
  return Number(/\d+/.exec(name)?.[0]);
}
