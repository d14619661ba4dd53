// Settings files in the layouts of vendors' tools.

/** The first of `lines` is line 3 of the file. */
function genApiFile(...lines) {
  const header = ['# {05D8C294-F295-4dfb-9D01-096BD04049F4}', '# GenApi persistence file (version 3.1.0)'];
  return [...header, ...lines, ''].join('\n');
}

/** `features` is a list of `{name, value, selectors}`, and `selectors` one of `[selector, entry]`. */
function vimbaXFile(features) {
  const elements = features.map(({ name, value, selectors = [] }) =>
    selectors.reduceRight(
      (inner, [selector, entry]) =>
        `<SelectorGroup Name="${selector}" Value="${entry}">${inner}</SelectorGroup>`,
      `<Feature Name="${name}" Value="${value}" />`,
    ),
  );
  return `<ModuleSettings><CameraInfo><RemoteDevice>\n${elements.join('\n')}\n</RemoteDevice></CameraInfo></ModuleSettings>\n`;
}

module.exports = { genApiFile, vimbaXFile };
