// GPIO plans, levels and pulses on any camera but the JAI CM-030GE and CB-030GE.
import { booleanFrom } from '../../common/values';
import { gpioSections } from '../../signals/gpio-plan';
import { parseLevels, parsePulseRequest } from '../../signals/line-requests';
import { BAD_PLAN, badPlan, fieldsOf, splitInversion } from '../../signals/plan-input';
import type { Traits } from '../../vendors';
import type { Recipe } from '../../recipes';
import { claim } from '../claims';
import { unsupported } from '../feature-access';
import type { NamedFeatures, SavedFeatures } from '../feature-access';
import { SoftLines } from '../soft-lines';
import type { Stroke } from '../soft-lines';
import { readLineLayout } from './line-layout';
import type { LevelFeature, LineLayout } from './line-layout';
import { Routes } from './routes';
import type { Rerouting } from './routes';
import type { Changed, Claims, Kept, ProfileContext, Pulsed } from '../types';

/** The routes that are to be written, by output. */
type Reroutings = Map<string, Rerouting>;

const userOutputsIn = (reroutings: Reroutings): string[] =>
  [...reroutings.values()].flatMap(({ userOutput }) => userOutput ?? []);

/** Sets and reads a camera's I/O lines. */
export class StandardLines {
  readonly soft: SoftLines;
  private known?: Routes;

  constructor(
    private readonly context: ProfileContext,
    private readonly named: NamedFeatures,
    private readonly traits: Traits,
  ) {
    const featureOf = async (name: string): Promise<LevelFeature> => {
      const routes = await this.routes();
      return routes.layout.userOutputs.get(routes.needUserOutput(name))!;
    };
    this.soft = new SoftLines(context, {
      read: async (line) => this.readLevel(await featureOf(line)),
      write: async (line, level) => this.writeLevel(await featureOf(line), level),
    });
  }

  configure(input: unknown, claims: Claims): Promise<Changed> {
    return this.named.whileMovable('LineSelector', () => this.configurePlan(input, claims));
  }

  private async configurePlan(input: unknown, claims: Claims): Promise<Changed> {
    const { clock, pulses, routes: wantedRoutes, levels: wantedLevels } = gpioSections(input);
    if ([clock, pulses].some((section) => Object.keys(section ?? {}).length > 0)) {
      throw unsupported(
        'clock and pulses are the pulse generators of the JAI CM-030GE and CB-030GE. ' +
          "Set this camera's timers, if it has any, with a recipe.",
      );
    }
    const routes = await this.routes();
    const reroutings: Reroutings = new Map();
    const levels = new Map<string, boolean>();
    const sources = Object.entries(fieldsOf('routes', wantedRoutes ?? {}, '{"Line2": "ExposureActive"}'))
      .map(([output, source]) => ({ output, ...splitInversion(`the source of ${output}`, source) }))
      // An output that is switched off may need a user output, and gets one that the others leave.
      .sort((a, b) => +/^off$/i.test(a.name) - +/^off$/i.test(b.name));
    for (const { output, name, inverted } of sources) {
      const line = routes.output(output);
      const { rest, ...rerouting } = await routes.plan(line, name, inverted, userOutputsIn(reroutings));
      reroutings.set(line.name, rerouting);
      if (rest !== undefined) levels.set(rerouting.userOutput!, rest);
    }
    for (const [name, level] of Object.entries(fieldsOf('levels', wantedLevels ?? {}, '{"soft0": true}')))
      levels.set(routes.needUserOutput(name), booleanFrom(name, level, BAD_PLAN));
    return { ...(await this.apply(reroutings, levels, claims)), report: await this.read() };
  }

  async read(): Promise<object> {
    const routes = await this.routes();
    const { lines, userOutputs } = routes.layout;
    if (lines.length + userOutputs.size === 0)
      throw this.named.missing('I/O lines', ['LineSelector', 'UserOutputSelector'], /Strobe|GPIO/i);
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

  async setLevels(input: unknown, claims: Claims, triggers: Stroke[]): Promise<Changed> {
    const report = parseLevels(input);
    const reroutings: Reroutings = new Map();
    const levels = new Map<string, boolean>();
    for (const [name, level] of Object.entries(report)) {
      const { line, active } = await this.strokeFor(name, reroutings);
      if (levels.get(line) === (level !== active))
        throw badPlan(`these levels need ${line} both high and low.`);
      levels.set(line, level === active);
    }
    return { ...(await this.apply(reroutings, levels, claims, triggers)), report };
  }

  async pulse(input: unknown): Promise<Pulsed> {
    const { line: name, level, widthUs } = parsePulseRequest(input);
    const reroutings: Reroutings = new Map();
    const { line, active } = await this.strokeFor(name, reroutings);
    const stroke = { line, active: level === active };
    const rest = new Map<string, boolean>(reroutings.size > 0 ? [[line, !stroke.active]] : []);
    const { kept, claimed } = await this.apply(reroutings, rest, { owner: '', taken: {} });
    const report = { line: name, timedBy: 'host', widthUs };
    const end =
      widthUs === undefined ? void (await this.soft.strike(stroke)) : await this.soft.hold(stroke, widthUs);
    const routed = kept.filter(({ key }) => key !== 'levels');
    return { report, routed: claimed, kept: [this.keptLevels(), ...routed], end };
  }

  async restoreLevels(levels: Record<string, boolean>): Promise<void> {
    for (const [line, level] of Object.entries(levels)) await this.soft.set(line, level);
  }

  private async routes(): Promise<Routes> {
    const { context, named, traits } = this;
    const read = (): Promise<LineLayout> => readLineLayout(context.features, named, traits);
    return (this.known ??= new Routes(named, await named.whileMovable('LineSelector', read)));
  }

  private readLevel({ feature, under, bit }: LevelFeature): Promise<boolean | undefined> {
    const { named } = this;
    const key = under ? `${feature}[${under.join('=')}]` : feature;
    if (bit === undefined) return named.isOn(key);
    return named
      .read(key)
      .then((bits) => (bits === undefined ? bits : ((BigInt(bits) >> BigInt(bit)) & 1n) === 1n));
  }

  /** The selector is left where it is needed, so that a pulse takes two writes and no more. */
  private async writeLevel({ feature, under, bit }: LevelFeature, level: boolean): Promise<void> {
    const { named } = this;
    const { features } = this.context;
    if (under) await named.select(...under);
    const name = await named.need('outputs that software can set', feature);
    if (bit === undefined) return named.set(name, named.switchValue(name, level));
    const bits = BigInt(await features.get(name, { fresh: true }));
    const mask = 1n << BigInt(bit);
    await named.set(name, level ? bits | mask : bits & ~mask);
  }

  private keptLevels(): Kept {
    return { key: 'levels', change: 'restore', plan: { levels: Object.fromEntries(this.soft.resting) } };
  }

  private async apply(
    reroutings: Reroutings,
    levels: Map<string, boolean>,
    claims: Claims,
    triggers: Stroke[] = [],
  ): Promise<Omit<Changed, 'report'>> {
    const recipes = [...reroutings].map(([line, { recipe }]) => [line, recipe] as const);
    const changes = await this.named.differing(
      Object.assign({}, ...recipes.map(([, recipe]) => recipe)) as Recipe,
    );
    const isChanged = (line: string): boolean =>
      Object.keys(reroutings.get(line)?.recipe ?? {}).some((key) => key in changes);
    const claimed = claim([...reroutings.keys()], isChanged, claims);
    // Levels first, so that a line meets its user output at the level that is wanted.
    const later: [string, boolean][] = [];
    for (const [line, level] of levels) {
      // Some cameras offer the level only once the line is routed to it.
      const isRerouted = [...reroutings].some(
        ([output, { userOutput }]) => userOutput === line && isChanged(output),
      );
      const isHidden = isRerouted && (await this.soft.level(line)) === undefined;
      if (isHidden) later.push([line, level]);
      else await this.soft.set(line, level, triggers);
    }
    await this.named.write(changes);
    // An inverter may be both a part of a route and a user output.
    if (Object.keys(changes).length > 0) this.soft.invalidate();
    for (const [line, level] of later) await this.soft.set(line, level, triggers);
    // Where the level is the line's own, a route to a signal ends it.
    for (const [line, { userOutput }] of reroutings) if (userOutput !== line) this.soft.resting.delete(line);
    const kept = recipes.map(([line, recipe]): Kept => ({
      key: `route:${line}`,
      change: 'restore',
      plan: { recipe } satisfies SavedFeatures,
    }));
    return { claimed, kept: [this.keptLevels(), ...kept] };
  }

  /** The user output behind a name. An output that shows nothing gets a free one, through `reroutings`. */
  private async strokeFor(name: string, reroutings: Reroutings): Promise<Stroke> {
    const routes = await this.routes();
    const userOutput = /^(soft|UserOutput)\d*$/i.test(name)
      ? routes.needUserOutput(name)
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
    const rerouting = await routes.planFree(line, userOutputsIn(reroutings));
    reroutings.set(line.name, rerouting);
    return { line: rerouting.userOutput!, active: true };
  }
}
