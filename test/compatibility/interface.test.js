// Every name that release 0.1.0 offered to programs, scripts and flows is still there.
const assert = require('node:assert/strict');
const path = require('node:path');
const ts = require('typescript');
const manifest = require('../../package.json');
const { gige } = require('../support/gige');
const { root } = require('../support/needs');
const { startNodeRed } = require('../support/node-red');
const { asKeys, assertAsReleased, readFixture } = require('./release');

/** For each export of the package's types: its public members, or the texts that it is a union of. */
function declaredTypes() {
  const entry = path.join(root, manifest.types);
  const program = ts.createProgram([entry], { types: [], lib: ['lib.es2022.d.ts'], strict: true });
  const checker = program.getTypeChecker();
  const isPublic = ({ declarations: [declaration] = [] }) =>
    !declaration ||
    (declaration.getSourceFile().fileName.startsWith(path.dirname(entry).replaceAll('\\', '/')) &&
      !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier));
  const membersOf = (symbol) => {
    const type = checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol));
    if (type.isUnion() && type.types.every((each) => each.isStringLiteral()))
      return type.types.map(({ value }) => value);
    return type.getProperties().flatMap((member) => (isPublic(member) ? member.name : []));
  };
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  return Object.fromEntries(exported.map((symbol) => [symbol.name, asKeys(membersOf(symbol))]));
}

describe('the interface of release 0.1.0', () => {
  it('keeps its exports, pixel formats and simulator faults', () => {
    const library = require(path.join(root, manifest.main));
    assertAsReleased('exports', {
      kinds: Object.fromEntries(Object.entries(library).map(([name, value]) => [name, typeof value])),
      pixelFormats: Object.fromEntries(library.PIXEL_FORMATS.map(({ name, code }) => [name, code])),
      faults: asKeys(Object.keys(library.FAULTS)),
    });
  });

  it('keeps its types, their members and its error codes', () => assertAsReleased('types', declaredTypes()));

  it('keeps its commands and their flags', async () => {
    const commands = {};
    for (const [, name] of (await gige('--help')).stdout.matchAll(/^ {2}([\w-]+) {2}/gm)) {
      const { stdout } = await gige(name, '--help');
      const flags = [...stdout.matchAll(/^ {2}(?:(-\w),| {3}) (--[\w-]+)( \S)?/gm)];
      const spellings = flags.flatMap(([, short, long, value]) =>
        [short, long].filter(Boolean).map((flag) => [flag, value ? 'value' : 'switch']),
      );
      commands[name] = Object.fromEntries(spellings);
    }
    assertAsReleased('commands', commands);
  });

  it('keeps its node types and routes', async () => {
    // With a login required, a route that exists answers 401 without running, and any other 404.
    const tokens = [{ token: 'admin', user: 'admin', scope: '*' }];
    const adminAuth = { type: 'credentials', users: [{ username: 'admin', permissions: '*' }], tokens };
    const red = await startNodeRed({ settings: { adminAuth } });
    try {
      const statusOf = async (route) => (await red.request(...route.replace(/:\w+/, 'id').split(' '))).status;
      assert.equal(await statusOf('GET gige/no-such-route'), 404);
      for (const route of readFixture('routes.json')) assert.equal(await statusOf(route), 401, route);

      const headers = { Authorization: 'Bearer admin', Accept: 'application/json' };
      const { body } = await red.request('GET', 'nodes', undefined, headers);
      const ours = body.filter(({ module, err }) => module === manifest.name && !err);
      assertAsReleased('node-types', asKeys(ours.flatMap(({ types }) => types)));
    } finally {
      await red.stop();
    }
  });
});
