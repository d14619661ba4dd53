import { ignoreRefusal } from '../../common/errors';
import type { OutputOffer } from '../../signals/offer';
import { badPlan } from '../../signals/plan-input';
import type { Recipe } from '../../recipes';
import { unsupported } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import { numberOf } from './line-layout';
import type { Line, LineLayout } from './line-layout';
import { aliasesOf, entryAmong, entryFor, missingEntry } from './match-entries';

/** What an output shows. `source` is the camera's name for it. */
export interface Route {
  source: string;
  inverted: boolean;
  /** The user output behind `source`, if it is one. */
  userOutput?: string;
}

/** A route that is still to be written. */
export interface RouteChange {
  recipe: Recipe;
  userOutput?: string;
  /** The level at which `userOutput` is held, where it stands in for the source Off. */
  offLevel?: boolean;
}

/** Reads what each output of a camera shows, and makes the recipes that change it. It writes nothing. */
export class Routes {
  constructor(
    private readonly camera: CameraFeatures,
    readonly layout: LineLayout,
  ) {}

  /** `optOut1` is the first line that is always an output; those that can be switched come after. */
  output(name: string): Line {
    if (/^trigger[01]$/i.test(name))
      throw unsupported(`on this camera a trigger plan chooses the source of ${name}.`);
    const outputs = this.numberedOutputs();
    if (outputs.length === 0 && !this.camera.has(this.layout.names.selector))
      throw this.camera.missing(
        this.layout.lines.length > 0 ? 'output lines' : 'I/O lines',
        ['LineSelector'],
        /^PLC_Q[01]_Variable0|Strobe|GPO/i,
      );
    const number = /^optout(\d)$/i.exec(name)?.[1];
    const names = outputs.map((line) => line.name);
    const line = outputs[number ? Number(number) - 1 : names.indexOf(entryAmong(names, name) ?? '')];
    if (line) return line;
    throw missingEntry('output', name, names);
  }

  /** `soft0` is the first user output. A source may be spelt otherwise than its user output, but for the number. */
  userOutput(name: string): string | undefined {
    const names = [...this.layout.userOutputs.keys()];
    if (/^soft\d$/i.test(name)) return names[numberOf(name)];
    const isNumbered = (each: string): boolean => /^UserOutput\D*\d/i.test(each);
    const namesake = names.find((each) => isNumbered(each) && numberOf(each) === numberOf(name));
    return entryAmong(names, name) ?? (isNumbered(name) ? namesake : undefined);
  }

  /** Like `userOutput`, but says what the camera has. */
  requireUserOutput(name: string): string {
    const userOutput = this.userOutput(name);
    if (userOutput) return userOutput;
    const names = [...this.layout.userOutputs.keys()];
    if (names.length > 0) throw missingEntry('user output', name, names);
    throw this.camera.missing('outputs that software can set', ['UserOutputValue'], /Strobe|GPO/i);
  }

  /** Undefined for a line that is an input now, or whose source has no name. */
  async read(line: Line): Promise<Route | undefined> {
    const { camera, layout } = this;
    const { names, strobeSwitch } = layout;
    const mode = line.isSelected ? String(await camera.read(this.key('LineMode', line))) : '';
    if (!line.isOutput || /^(Input|Trigger)$/i.test(mode)) return undefined;
    const own = line.ownOutput && { source: line.ownOutput, inverted: false, userOutput: line.ownOutput };
    const hasStrobe = strobeSwitch && (line.isSelected ? /^Strobe$/i.test(mode) : names.strobe);
    if (hasStrobe && !(await camera.isOn(this.key(strobeSwitch, line))))
      return (await this.isOwnWhileStrobeOff(line)) && own ? own : { source: 'Off', inverted: false };

    const listed = line.isSelected ? await camera.read(this.key(names.source, line)) : undefined;
    const source = listed ?? (hasStrobe ? 'ExposureActive' : undefined);
    if (typeof source !== 'string') return (source === undefined && own) || undefined;
    const inverter = await camera.read(this.key(names.inverter, line));
    const inverted =
      inverter !== undefined && inverter === camera.switchValue(names.inverter, true, names.inverted);
    return { source, inverted, userOutput: this.userOutputOf(source, line) };
  }

  /** The change that makes an output show the source that a plan calls `name`. `used` are user outputs that are taken. */
  async connect(line: Line, name: string, inverted: boolean, used: string[]): Promise<RouteChange> {
    const choices = await this.sourcesOf(line);
    const source = /^soft\d$/i.test(name) ? undefined : entryFor(name, choices);
    if (source) {
      const recipe = await this.sourceRecipe(line, source, inverted);
      return { recipe, userOutput: this.userOutputOf(source, line) };
    }
    if (/^off$/i.test(name)) return { ...(await this.connectToFree(line, used)), offLevel: inverted };

    const userOutput = /^soft\d$/i.test(name) ? this.requireUserOutput(name) : this.userOutputOf(name, line);
    const recipe = userOutput && (await this.userOutputRecipe(line, userOutput, choices, inverted));
    if (recipe) return { recipe, userOutput };
    if (userOutput && line.ownOutput && (await this.userOutputRecipe(line, line.ownOutput, choices, false))) {
      const index = [...this.layout.userOutputs.keys()].indexOf(line.ownOutput);
      throw badPlan(`${line.name} cannot follow ${name}. Its own user output is soft${index}.`);
    }
    throw missingEntry(`source for ${line.name} named`, name, choices);
  }

  /** Connects an output to a user output that no other line follows, and that is not among `used`. */
  async connectToFree(line: Line, used: string[]): Promise<RouteChange> {
    const taken = [...used];
    for (const other of this.outputs())
      if (other !== line) taken.push((await this.read(other))?.userOutput ?? '');
    const choices = await this.sourcesOf(line);
    for (const userOutput of [...this.layout.userOutputs.keys()].reverse()) {
      const recipe =
        !taken.includes(userOutput) && (await this.userOutputRecipe(line, userOutput, choices, false));
      if (recipe) return { recipe, userOutput };
    }
    throw unsupported(`${line.name} has no free user output to follow. It can show ${choices.join(', ')}.`);
  }

  /** Each output with the sources for which `connect` succeeds. */
  async offer(): Promise<OutputOffer[]> {
    const offers: OutputOffer[] = [];
    for (const [index, line] of this.numberedOutputs().entries())
      offers.push({
        name: line.name,
        aliases: [`optOut${index + 1}`],
        sources: await this.sourceOffers(line),
      });
    return offers;
  }

  private async sourceOffers(line: Line): Promise<OutputOffer['sources']> {
    const choices = await this.sourcesOf(line);
    const userOutputs = [...this.layout.userOutputs.keys()];
    const namesOf = (userOutput: string): string[] => [userOutput, `soft${userOutputs.indexOf(userOutput)}`];
    const canInvert =
      choices.length > 0 && Boolean(await ignoreRefusal(this.sourceRecipe(line, choices[0]!, true)));
    const offers = choices.map((name) => {
      const userOutput = this.userOutputOf(name, line);
      const signals = aliasesOf(name, choices).filter((alias) => !alias.startsWith('soft'));
      const aliases = userOutput ? namesOf(userOutput) : signals;
      return { name, aliases, canInvert, isUserOutput: userOutput !== undefined };
    });
    const { ownOutput } = line;
    const isListed = offers.some(({ isUserOutput }) => isUserOutput);
    if (ownOutput && !isListed && (await this.userOutputRecipe(line, ownOutput, choices, false)))
      offers.push({ name: ownOutput, aliases: namesOf(ownOutput), canInvert: false, isUserOutput: true });
    // A user output that is held low stands in for it.
    if (!entryAmong(choices, 'Off') && offers.some(({ isUserOutput }) => isUserOutput))
      offers.unshift({ name: 'Off', aliases: [], canInvert: true, isUserOutput: false });
    return offers;
  }

  private numberedOutputs(): Line[] {
    return this.outputs().sort((a, b) => +a.isInput - +b.isInput);
  }

  private outputs(): Line[] {
    return this.layout.lines.filter((line) => line.isOutput);
  }

  /** The selector is named in full, since some descriptions do not say that it governs the feature. */
  private key(feature: string, { name, isSelected }: Line): string {
    return isSelected ? `${feature}[${this.layout.names.selector}=${name}]` : feature;
  }

  private userOutputOf(source: string, line: Line): string | undefined {
    const isOwn = entryAmong(['UserOutput', this.layout.names.ownSource], source);
    return isOwn ? line.ownOutput : this.userOutput(source);
  }

  private sourcesOf(line: Line): Promise<string[]> {
    const { names, strobeSwitch } = this.layout;
    if (!line.isSelected) return Promise.resolve(strobeSwitch && names.strobe ? ['ExposureActive'] : []);
    return this.camera.withSelector(names.selector, line.name, () => this.camera.choices(names.source));
  }

  private async isOwnWhileStrobeOff(line: Line): Promise<boolean> {
    const hasUserSource = (await this.sourcesOf(line)).some((source) => this.userOutputOf(source, line));
    return !hasUserSource && !entryAmong(line.modes, 'Output');
  }

  private async sourceRecipe(line: Line, source: string, inverted: boolean): Promise<Recipe> {
    const { camera, layout } = this;
    const { names, strobeSwitch } = layout;
    const preferred = this.userOutputOf(source, line) ? ['Output', 'Strobe'] : ['Strobe', 'Output'];
    const mode = entryAmong(line.modes, ...preferred);
    const findInverter = (): Promise<string | undefined> =>
      inverted ? camera.require('inverter for its lines', names.inverter) : camera.find(names.inverter);
    const inverter = await (line.isSelected
      ? camera.withSelector(names.selector, line.name, findInverter)
      : findInverter());
    const hasStrobe = strobeSwitch && (!line.isSelected || /^Strobe$/i.test(mode ?? ''));
    return {
      ...(mode && line.modes.length > 1 && { [this.key('LineMode', line)]: mode }),
      ...(line.isSelected ? { [this.key(names.source, line)]: source } : names.strobe),
      ...(inverter && { [this.key(inverter, line)]: camera.switchValue(inverter, inverted, names.inverted) }),
      ...(hasStrobe && { [this.key(strobeSwitch, line)]: camera.switchValue(strobeSwitch, true) }),
    };
  }

  /** Undefined if the line cannot follow that user output. */
  private async userOutputRecipe(
    line: Line,
    userOutput: string,
    choices: string[],
    inverted: boolean,
  ): Promise<Recipe | undefined> {
    const { names, strobeSwitch } = this.layout;
    const source = choices.find((choice) => this.userOutputOf(choice, line) === userOutput);
    if (source) return this.sourceRecipe(line, source, inverted);
    if (userOutput !== line.ownOutput || choices.some((choice) => this.userOutputOf(choice, line)))
      return undefined;

    // No source stands for a user output: the line shows its own whenever it is no strobe.
    const mode = entryAmong(line.modes, 'Output', 'Strobe');
    const hasStrobe = strobeSwitch && (line.isSelected ? /^Strobe$/i.test(mode ?? '') : names.strobe);
    if (choices.length > 0 && !hasStrobe && !entryAmong(line.modes, 'Strobe')) return undefined;
    if (inverted) throw unsupported(`${line.name} cannot invert its user output. Send the opposite level.`);
    return {
      ...(mode && line.modes.length > 1 && { [this.key('LineMode', line)]: mode }),
      ...(hasStrobe && { [this.key(strobeSwitch, line)]: this.camera.switchValue(strobeSwitch, false) }),
    };
  }
}
