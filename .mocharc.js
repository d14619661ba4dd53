module.exports = {
  require: ['test/support/leaks.js'],
  // Tests wait for events, so this only ends a test that hangs.
  timeout: 60_000,
  slow: 5000,
  forbidOnly: Boolean(process.env.GIGE_NO_SKIP),
  forbidPending: Boolean(process.env.GIGE_NO_SKIP),
};
