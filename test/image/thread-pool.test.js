const assert = require('node:assert/strict');
const { PoolClient } = require('../../dist/lib/image/thread-pool');

const TASKS = require.resolve('./pool-tasks');
const newCounter = () => new Int32Array(new SharedArrayBuffer(4));

describe('the thread pool', () => {
  let clients;
  let started;
  const noteThread = (thread) => started.push(thread);
  const client = (options, file = TASKS) => clients[clients.push(new PoolClient(file, options)) - 1];

  beforeEach(() => {
    [clients, started] = [[], []];
    process.env.GIGE_IMAGE_THREADS = '2';
    process.on('worker', noteThread);
  });
  afterEach(async () => {
    await Promise.all(clients.map((each) => each.close()));
    delete process.env.GIGE_IMAGE_THREADS;
    process.off('worker', noteThread);
    assert.ok(started.every(({ threadId }) => threadId === -1));
  });

  it('keeps to one thread while one is enough', async () => {
    for (const each of [client(), client(), client()]) await each.call('meet', newCounter(), 1);
    assert.equal(started.length, 1);
  });

  it("runs clients' tasks side by side, on no more threads than its size", async () => {
    const counter = newCounter();
    const ids = await Promise.all(Array.from({ length: 12 }, () => client().call('meet', counter, 2)));
    assert.deepEqual([new Set(ids).size, started.length], [2, 2]);
  });

  it("keeps a client's order when its later task ends first, and holds up no other client", async () => {
    const [slow, other, counter, order] = [client(), client(), newCounter(), []];
    const calls = [3, 1].map((count, index) =>
      slow.call('meet', counter, count).then(() => order.push(index)),
    );
    await other.call('meet', newCounter(), 1);
    assert.deepEqual(order, []);
    await Promise.all([...calls, other.call('meet', counter, 3)]);
    assert.deepEqual(order, [0, 1]);
  });

  it("leaves the flows' threads free of background work", async () => {
    const [flow, dialog, counter] = [client(), client({ background: true }), newCounter()];
    const blocked = [1, 2, 3].map(() => dialog.call('meet', counter, 3));
    await Promise.all([flow.call('meet', counter, 3), flow.call('meet', counter, 3)]);
    assert.equal(new Set(await Promise.all(blocked)).size, 1);
  });

  it('fails only the tasks whose threads crash', async () => {
    const pool = client();
    const calls = ['crash', 'crash', 'crash', 'meet'].map((task) => pool.call(task, newCounter(), 1));
    const outcomes = (await Promise.allSettled(calls)).map(({ status, reason }) => reason?.code ?? status);
    assert.deepEqual(outcomes, ['GIGE_INTERNAL', 'GIGE_INTERNAL', 'GIGE_INTERNAL', 'fulfilled']);
  });

  it('names the cause when tasks cannot be loaded, or the size is no number', async () => {
    await assert.rejects(client({}, `${TASKS}.missing`).call('meet'), /Cannot find module/);
    await clients[0].close();
    process.env.GIGE_IMAGE_THREADS = 'many';
    assert.throws(client, /GIGE_IMAGE_THREADS/);
  });
});
