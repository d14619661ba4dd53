const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { dragIn, useEditor } = require('../support/browser');
const { drawBoardAndCode, goodPart, SIZE, writeParts } = require('../support/drawn-parts');
const { onTab } = require('../support/node-red');
const { until } = require('../support/until');

const series = (first, count) => Array.from({ length: count }, (_, index) => goodPart(first + index));
const share = ([x, y]) => [x / SIZE.width, y / SIZE.height];
const assertNear = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected} ± ${tolerance}`);

/** What a user does in the tray. Places are the picture's pixels. */
function handsOn(page) {
  const layer = page.locator('.gige-layer');
  const screenPoint = async (place) => {
    const { x, y, width, height } = await layer.boundingBox();
    return [x + share(place)[0] * width, y + share(place)[1] * height];
  };
  return {
    screenPoint,
    /** An element that is being drawn again has no box for a moment. */
    boxOf: (selector) => until(() => page.locator(selector).boundingBox(), selector),
    shows: (selector, hasText) => page.locator(selector, { hasText }).first().waitFor(),
    tab: (name) => page.click(`[data-tab=${name}]`),
    drag: (from, to) => dragIn(layer, share(from), share(to)),
    click: async (place) => page.mouse.click(...(await screenPoint(place))),
    async chooseFolder(within, name) {
      await page.click(`${within} .gige-choose-folder`);
      await page.locator('#gige-folder-use:enabled').waitFor();
      const folder = page.locator('.gige-folder-list').getByText(name, { exact: true });
      if ((await folder.count()) === 0) await page.click('#gige-folder-up');
      await folder.click();
      await page.click('#gige-folder-use');
    },
  };
}

describe("the job's tray", () => {
  const suite = useEditor();
  const inUserDir = (...parts) => path.join(suite.nodeRed.userDir, ...parts);
  const jobOnDisk = (name) => JSON.parse(fs.readFileSync(inUserDir('jobs', name, 'job.json'), 'utf8'));
  const flowsWith = (properties) =>
    onTab([
      ...['turned', 'faulty'].map((id, index) => ({
        id,
        type: 'inject',
        props: [{ p: 'filename', v: inUserDir('line', `line-${index + 1}.png`), vt: 'str' }],
        repeat: '',
        wires: [['read']],
      })),
      {
        id: 'read',
        type: 'file in',
        filename: 'filename',
        filenameType: 'msg',
        format: '',
        wires: [['inspect']],
      },
      { id: 'inspect', type: 'gige-inspect', wires: [[], []], ...properties },
    ]);
  let bad;

  before(async () => {
    await writeParts(inUserDir('teach'), series(0, 12));
    await writeParts(inUserDir('good'), series(20, 4));
    const faults = [{ bore: 42 }, { isScratched: true }];
    bad = await writeParts(
      inUserDir('bad'),
      series(30, 2).map((part, index) => ({ ...part, ...faults[index] })),
    );
    await writeParts(inUserDir('line'), [
      { x: -40, y: 25, angle: 115 },
      { x: 30, angle: -70, isScratched: true },
    ]);
  });

  it('teaches a job with the mouse alone, by which a turned good part passes and a bad one fails', async () => {
    const editor = await suite.edit(flowsWith(), { width: 1366, height: 768 });
    const { page } = editor;
    const { shows, tab, drag, click, chooseFolder, screenPoint, boxOf } = handsOn(page);
    await editor.open('inspect');
    await page.click('#gige-job-new');

    await tab('recorded');
    await chooseFolder('.gige-strip', 'teach');
    await page.click('#gige-add-all');
    await shows('.gige-strip[aria-busy=false] [data-tab=good]', '12');

    await drag([130, 110], [350, 250]);
    await shows('#gige-locate-status', /turned by 0°/);

    await tab('calibrate');
    await click([139.5, 200]);
    await click([339.5, 200]);
    await page.click('#gige-set-scale');
    await shows('#gige-calibration', 'mm per pixel');

    await tab('regions');
    await page.click('[data-pen=circle]');
    await drag([200, 180], [236, 180]);
    await page.locator('[data-key=measure]').selectOption('diameter');
    await shows('.gige-region-value', /✓ 2\.[34]/);
    await drag([244, 126], [334, 234]);
    await page.locator('[data-key=measure]').last().selectOption('anomaly');
    await page.click('[data-pen=mask]');
    await drag([310, 126], [334, 150]);
    await shows('.gige-masks', 'Mask 1');

    await tab('trial');
    await chooseFolder('[data-set=good]', 'good');
    const chooser = page.waitForEvent('filechooser');
    await page.click('[data-set=bad] .gige-choose-files');
    await (await chooser).setFiles(bad);
    await page.click('#gige-run-trial');
    await shows('[data-wrong=bad]', 'Misses 1 of 2');
    assert.equal(await page.locator('.gige-dot').count(), 12);

    // The missed part has the small bore. On it, the region and the found circle lie where its bore does.
    await page.click('[data-wrong=bad] .gige-thumb-face');
    await shows('.gige-labels > span', /region1: 2\.[01]/);
    const { x, y, angle } = goodPart(30);
    const radians = (angle * Math.PI) / 180;
    const bore = await screenPoint([240 + x - 40 * Math.cos(radians), 180 + y - 40 * Math.sin(radians)]);
    for (const selector of ['.gige-rectangle[data-shape=circle]', '.gige-mark circle']) {
      const box = await boxOf(selector);
      assertNear(Math.hypot(box.x + box.width / 2 - bore[0], box.y + box.height / 2 - bore[1]), 0, 2);
    }
    await page.click('#gige-apply-all');
    await shows('[data-wrong=bad]', 'Misses 0 of 2');
    await shows('[data-wrong=good]', 'Rejects 0 of 4');
    await shows('#gige-job-verdict', 'fails: region1');
    await page.locator('.gige-heat').waitFor();

    assert.ok(!fs.existsSync(inUserDir('jobs')));
    await editor.leave('#gige-job-save');
    await shows('#gige-job-card', 'Good pictures: 12');
    const { locate, calibration, regions } = jobOnDisk('job1');
    assertNear(locate.width, 220, 1);
    assertNear(calibration.millimetresPerPixel, 0.05, 0.0005);
    assertNear(regions[0].min, 2.25, 0.06);
    assert.equal(regions[1].masks.length, 1);

    await editor.done();
    await editor.deploy();
    for (const [part, counts] of [
      ['turned', '1 pass, 0 fail'],
      ['faulty', '1 pass, 1 fail'],
    ]) {
      await page.click(`#${part} .red-ui-flow-node-button-button`);
      await page
        .locator('#inspect')
        .getByText(new RegExp(`^${counts}(, last at .*)?$`))
        .waitFor();
    }
  });

  it('turns stored regions into a job, teaches it a recent frame, and keeps the work when saving fails', async () => {
    const regions = [{ name: '<b>all</b>', measure: 'difference', max: 1 }];
    const editor = await suite.edit(flowsWith({ regions }));
    const { page } = editor;
    const { shows } = handsOn(page);
    fs.mkdirSync(inUserDir('jobs', 'taken'), { recursive: true });
    fs.writeFileSync(inUserDir('jobs', 'taken', 'job.json'), '{}');
    await suite.nodeRed.request('POST', 'inject/turned');
    await editor.open('inspect');
    await page.click('#gige-job-convert');
    await shows('.gige-thumb', 'Frame 1');
    await suite.nodeRed.request('POST', 'inject/faulty');
    await shows('.gige-thumb', 'Frame 2');
    await page.getByTitle('Frame 1').click();
    await shows('.gige-picture .gige-caption', 'Frame 1');
    await page.click('#gige-add-good');
    await shows('.gige-labels > span', /^<b>all<\/b>: 0$/);
    await page.click('.gige-freeze');
    await shows('#gige-job-verdict', 'fails: <b>all</b>');

    await page.fill('#gige-job-name', 'taken');
    await page.click('#gige-job-save');
    await shows('#gige-save-problem', 'already');
    assert.match(editor.errors.splice(0).join(), /^[^,]*status of 400[^,]*inspect\/job$/);
    assert.deepEqual(jobOnDisk('taken'), {});
    await page.fill('#gige-job-name', 'mine');
    await editor.leave('#gige-job-save');
    await shows('#gige-job-card', 'Good pictures: 1');
    assert.deepEqual(jobOnDisk('mine').regions, regions);
    await editor.done();
    assert.equal((await editor.flows()).find(({ id }) => id === 'inspect').job, 'mine');
  });

  it('zooms with labels of one size, shows a code as text, finds a chessboard, and writes nothing on Cancel', async () => {
    const text =
      '// ours\n{"version": 1, "regions": [{"name": "bore", "x": 170, "y": 150, "width": 60, "height": 60},]}';
    await writeParts(inUserDir('jobs', 'kept', 'good'), series(0, 2));
    fs.writeFileSync(inUserDir('jobs', 'kept', 'job.json'), text);
    const editor = await suite.edit(flowsWith({ job: 'kept' }));
    const { page } = editor;
    const { shows, screenPoint, boxOf, drag, tab } = handsOn(page);
    await editor.open('inspect');
    await page.click('#gige-job-edit');
    await shows('.gige-labels > span', /bore: \d/);
    const [label, region] = [await boxOf('.gige-labels > span'), await boxOf('.gige-rectangle')];

    const pivot = await screenPoint([200, 180]);
    await page.mouse.move(...pivot);
    await page.mouse.wheel(0, -600);
    await until(async () => (await boxOf('.gige-rectangle')).width > 3.9 * region.width, 'the zoom');
    assertNear((await screenPoint([200, 180]))[0], pivot[0], 4);
    await page.mouse.down({ button: 'right' });
    await page.mouse.move(pivot[0] - 250, pivot[1], { steps: 2 });
    await page.mouse.up({ button: 'right' });
    assertNear((await screenPoint([200, 180]))[0], pivot[0] - 250, 4);
    const [zoomed, screen] = [await boxOf('.gige-labels > span'), await boxOf('.gige-screen')];
    assertNear(zoomed.height, label.height, 0.1);
    assert.ok(zoomed.x >= screen.x && zoomed.y >= screen.y);

    await page.click('.gige-zoom-fit');
    await drag([200, 180], [300, 200]);
    assert.equal(await page.inputValue('[data-key=x]'), '270');
    await page.locator('.gige-thumb').last().getByTitle('Remove').click();
    await shows('[data-tab=good]', '1');

    const markup = '<img src=x> 007';
    await tab('recorded');
    const buffer = await drawBoardAndCode(markup);
    await page.setInputFiles('.gige-strip input', { name: '<i>.png', mimeType: 'image/png', buffer });
    await shows('.gige-picture .gige-caption', '<i>.png');
    await drag([325, 110], [475, 265]);
    await page.locator('[data-key=measure]').last().selectOption('code');
    await shows('.gige-labels > span', markup);
    await page.getByText('Expect this').click();
    assert.equal(await page.inputValue('[data-key=expect]'), markup);
    await tab('calibrate');
    await page.click('#gige-find-board');
    await shows('#gige-calibration', /chessboard: about (1|0\.99\d+|1\.00\d) mm/);

    await page.click('#gige-job-cancel');
    await editor.leave('#gige-confirm-yes');
    await editor.done();
    assert.equal(fs.readFileSync(inUserDir('jobs', 'kept', 'job.json'), 'utf8'), text);
    assert.equal(fs.readdirSync(inUserDir('jobs', 'kept', 'good')).length, 2);
    assert.equal(await editor.isDirty(), false);
  });
});
