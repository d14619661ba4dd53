// The simulator's registers outside JAI's manual are moved, so that no test can pass on a driver that knows
// their addresses. The tests of the camera profiles run both ways.
process.env.GIGE_SIMULATOR_RELOCATE ??= '1';

module.exports = {
  require: ['test/support/leaks.js'],
  // Tests wait for events, so this only ends a test that hangs.
  timeout: 180_000,
  slow: 5000,
  forbidOnly: Boolean(process.env.GIGE_NO_SKIP),
  forbidPending: Boolean(process.env.GIGE_NO_SKIP),
};
