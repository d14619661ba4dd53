import { GigeError } from '../../common/errors';
import { booleanFrom } from '../../common/values';
import { gpioSections } from '../../signals/gpio-plan';
import { parseLevels, parsePulseRequest } from '../../signals/line-requests';
import type { Levels } from '../../signals/line-requests';
import type { LineOffer } from '../../signals/offer';
import { BAD_PLAN, badPlan, fieldsOf, splitInversion } from '../../signals/plan-input';
import type { Recipe } from '../../recipes';
import { claim, NO_CLAIMS } from '../claims';
import { journalEntry, unsupported } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import { softLevelsFor, SoftLines } from '../soft-lines';
import type { ActiveLevel } from '../soft-lines';
import { readLineLayout } from './line-layout';
import type { LevelFeature, LineLayout } from './line-layout';
import { Routes } from './routes';
import type { RouteChange } from './routes';
import type { ChangeResult, Claims, JournalEntry, PulseResult } from '../types';

/** The routes that are to be written, by output. */
type RouteChanges = Map<string, RouteChange>;

const userOutputsIn = (routeChanges: RouteChanges): string[] =>
  [...routeChanges.values()].flatMap(({ userOutput }) => userOutput ?? []);

/** GPIO plans, levels and pulses on any camera but the JAI CM-030GE and CB-030GE. */
export class StandardGpio {
  readonly soft: SoftLines;
  private cached?: Routes;

  constructor(private readonly camera: CameraFeatures) {
    const featureOf = async (name: string): Promise<LevelFeature> => {
      const routes = await this.routes();
      return routes.layout.userOutputs.get(routes.requireUserOutput(name))!;
    };
    this.soft = new SoftLines(
      camera.context,
      async (line) => this.readLevel(await featureOf(line)),
      async (line, level) => this.writeLevel(await featureOf(line), level),
    );
  }

  async configure(input: unknown, claims: Claims): Promise<ChangeResult> {
    const { clock, pulses, routes: wantedRoutes, levels: wantedLevels } = gpioSections(input);
    if ([clock, pulses].some((section) => Object.keys(section ?? {}).length > 0)) {
      throw unsupported(
        'clock and pulses are the pulse generators of the JAI CM-030GE and CB-030GE. ' +
          "Set this camera's timers, if it has any, with a recipe.",
      );
    }
    const routes = await this.routes();
    const routeChanges: RouteChanges = new Map();
    const levels: Levels = {};
    const sources = Object.entries(fieldsOf('routes', wantedRoutes ?? {}, '{"Line2": "ExposureActive"}'))
      .map(([output, source]) => ({ output, ...splitInversion(`the source of ${output}`, source) }))
      // An output that is switched off comes last: it may need a user output that the others leave free.
      .sort((a, b) => +/^off$/i.test(a.name) - +/^off$/i.test(b.name));
    for (const { output, name, inverted } of sources) {
      const line = routes.output(output);
      const routeChange = await routes.connect(line, name, inverted, userOutputsIn(routeChanges));
      routeChanges.set(line.name, routeChange);
      if (routeChange.offLevel !== undefined) levels[routeChange.userOutput!] = routeChange.offLevel;
    }
    for (const [name, level] of Object.entries(fieldsOf('levels', wantedLevels ?? {}, '{"soft0": true}')))
      levels[routes.requireUserOutput(name)] = booleanFrom(name, level, BAD_PLAN);
    const { claimed, kept } = await this.apply(routeChanges, levels, claims);
    return { report: await this.read(), claimed, kept: [this.levelsEntry(), ...kept] };
  }

  async read(): Promise<object> {
    const routes = await this.routes();
    const { lines, userOutputs } = routes.layout;
    if (lines.length + userOutputs.size === 0)
      throw this.camera.missing('I/O lines', ['LineSelector', 'UserOutputSelector'], /Strobe|GPIO/i);
    const report = { routes: {} as Recipe, levels: {} as Recipe, inputs: {} as Recipe, warnings: [] };
    for (const line of lines) {
      const route = await routes.read(line);
      const status = route || !line.isInput || !line.status ? undefined : await this.readLevel(line.status);
      if (route) report.routes[line.name] = `${route.inverted ? '!' : ''}${route.source}`;
      if (status !== undefined) report.inputs[line.name] = status;
    }
    this.soft.invalidate();
    for (const line of userOutputs.keys()) {
      const level = await this.soft.level(line);
      if (level !== undefined) report.levels[line] = level;
    }
    return report;
  }

  async offer(): Promise<LineOffer> {
    if (await this.camera.isLockedWhileStreaming('LineSelector'))
      throw new GigeError('GIGE_LOCKED', 'this camera tells of its lines only while it does not stream.');
    const routes = await this.routes();
    const { lines, userOutputs } = routes.layout;
    return {
      kind: 'lines',
      inputs: lines.filter(({ isInput }) => isInput).map(({ name }) => name),
      outputs: await routes.offer(),
      userOutputs: [...userOutputs.keys()].map((name, index) => ({ name, aliases: [`soft${index}`] })),
    };
  }

  async setLevels(input: unknown, claims: Claims, triggers: ActiveLevel[]): Promise<ChangeResult> {
    const report = parseLevels(input);
    const routeChanges: RouteChanges = new Map();
    const levels = await softLevelsFor(Object.entries(report), (name) => this.softLineOf(name, routeChanges));
    const { claimed, kept } = await this.apply(routeChanges, levels, claims, triggers);
    const driven = await this.outputNames(Object.keys(report));
    return { report, claimed, driven, kept: [this.levelsEntry(), ...kept] };
  }

  async pulse(input: unknown): Promise<PulseResult> {
    const { line: name, level, widthUs } = parsePulseRequest(input);
    const routeChanges: RouteChanges = new Map();
    const { line, active } = await this.softLineOf(name, routeChanges);
    const softLine = { line, active: level === active };
    const resting = routeChanges.size > 0 ? { [line]: !softLine.active } : {};
    const { kept, claimed } = await this.apply(routeChanges, resting, NO_CLAIMS);
    const driven = await this.outputNames([name]);
    const end = await this.soft.pulse(softLine, widthUs);
    const report = { line: name, timedBy: 'host', widthUs };
    return { report, routed: claimed, driven, kept: [this.levelsEntry(), ...kept], end };
  }

  private async routes(): Promise<Routes> {
    const read = (): Promise<LineLayout> => readLineLayout(this.camera);
    return (this.cached ??= new Routes(
      this.camera,
      await this.camera.withSelectorUnlocked('LineSelector', read),
    ));
  }

  private async outputNames(names: string[]): Promise<string[]> {
    const routes = await this.routes();
    return names.flatMap((name) => (routes.userOutput(name) ? [] : routes.output(name).name));
  }

  private async readLevel({ feature, under, bit }: LevelFeature): Promise<boolean | undefined> {
    const key = under ? `${feature}[${under.join('=')}]` : feature;
    if (bit === undefined) return this.camera.isOn(key);
    const bits = await this.camera.read(key);
    return bits === undefined ? undefined : ((BigInt(bits) >> BigInt(bit)) & 1n) === 1n;
  }

  /** The selector is left where it is needed, so that a pulse takes two writes and no more. */
  private async writeLevel({ feature, under, bit }: LevelFeature, level: boolean): Promise<void> {
    const { camera } = this;
    if (under) await camera.select(...under);
    const name = await camera.require('outputs that software can set', feature);
    if (bit === undefined) return camera.set(name, camera.switchValue(name, level));
    const bits = BigInt(await camera.context.features.get(name, { fresh: true }));
    const mask = 1n << BigInt(bit);
    await camera.set(name, level ? bits | mask : bits & ~mask);
  }

  private levelsEntry(): JournalEntry {
    return journalEntry('levels', { levels: Object.fromEntries(this.soft.resting) });
  }

  /** Gives the claimed outputs, and the journal entries of the routes. */
  private async apply(
    routeChanges: RouteChanges,
    levels: Levels,
    claims: Claims,
    triggers: ActiveLevel[] = [],
  ): Promise<Omit<ChangeResult, 'report'>> {
    const recipes = [...routeChanges.values()].map(({ recipe }) => recipe);
    const changes = await this.camera.changesIn(Object.assign({}, ...recipes) as Recipe);
    const isChanged = (line: string): boolean =>
      Object.keys(routeChanges.get(line)?.recipe ?? {}).some((key) => key in changes);
    const claimed = claim([...routeChanges.keys()], isChanged, claims);
    // Levels first, so that a line meets its user output at the level that is wanted.
    const later: [string, boolean][] = [];
    for (const [line, level] of Object.entries(levels)) {
      // Some cameras offer the level only once the line is routed to it.
      const isRerouted = [...routeChanges].some(
        ([output, { userOutput }]) => userOutput === line && isChanged(output),
      );
      const isHidden = isRerouted && (await this.soft.level(line)) === undefined;
      if (isHidden) later.push([line, level]);
      else await this.soft.set(line, level, triggers);
    }
    await this.camera.write(changes);
    // An inverter may be both a part of a route and a user output.
    if (Object.keys(changes).length > 0) this.soft.invalidate();
    for (const [line, level] of later) await this.soft.set(line, level, triggers);
    // Where the level is the line's own, a route to a signal ends it.
    for (const [line, { userOutput }] of routeChanges)
      if (userOutput !== line) this.soft.resting.delete(line);
    return {
      claimed,
      kept: [...routeChanges].map(([line, { recipe }]) => journalEntry(`route:${line}`, { recipe })),
    };
  }

  /** The user output behind a name. An output that shows nothing gets a free one, through `routeChanges`. */
  private async softLineOf(name: string, routeChanges: RouteChanges): Promise<ActiveLevel> {
    const routes = await this.routes();
    const userOutput = /^(soft|UserOutput)\d*$/i.test(name)
      ? routes.requireUserOutput(name)
      : routes.userOutput(name);
    // A user output that belongs to one pin has that pin's name, and is set by way of the pin.
    const isPin = routes.layout.lines.some((line) => line.name === userOutput);
    if (userOutput && !isPin) return { line: userOutput, active: true };
    const line = routes.output(userOutput ?? name);
    const route = await routes.read(line);
    // As everywhere, soft0 is the level before the inverter.
    const isSoft = /^soft\d$/i.test(name);
    if (route?.userOutput) return { line: route.userOutput, active: isSoft || !route.inverted };
    if (route && !/^off$/i.test(route.source)) {
      if (isSoft && routes.layout.names.outputBits) return { line: line.name, active: true };
      throw badPlan(
        `${line.name} follows ${route.source}, so a flow cannot drive it. Route it to a user output first.`,
      );
    }
    const routeChange = await routes.connectToFree(line, userOutputsIn(routeChanges));
    routeChanges.set(line.name, routeChange);
    return { line: routeChange.userOutput!, active: true };
  }
}
