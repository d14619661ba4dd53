// The constants that the runtime and the dialog of gige-trigger share.

/** The choices of the `action` property. The first is the default. */
export const TRIGGER_ACTIONS = ['fire', 'configure', 'readout', 'reset-timestamp', 'action-command'] as const;

/** Not a list: Node-RED restarts a node after a change to a config node only if a property holds its id. */
export const MORE_CAMERAS = [
  'camera2',
  'camera3',
  'camera4',
  'camera5',
  'camera6',
  'camera7',
  'camera8',
] as const;
