// Compares what a flow got with the simulator's own record of what it made.
const assert = require('node:assert/strict');

class Ledger {
  totals = { made: 0, delivered: 0, skipped: 0, duringRedeploys: 0, duringOutages: 0 };
  /** The newest frame that the flow got. */
  last;
  /** While the link is down the host cannot count what the camera makes. It reports the outage instead. */
  outage = false;
  #waiting = [];

  made(record) {
    this.totals.made++;
    this.#waiting.push(record);
  }

  /** No host can count a frame of which nothing left the camera. */
  unsent(record) {
    const index = this.#waiting.findIndex(({ id, ticks }) => id === record.id && ticks === record.ticks);
    assert.ok(index >= 0, `frame ${record.id} was delivered, yet never sent`);
    this.#waiting.splice(index, 1);
    this.totals.made--;
  }

  delivered(frame) {
    const { totals, last } = this;
    const gap = this.#waiting.findIndex(({ id, ticks }) => id === frame.id && ticks === frame.ticks);
    assert.ok(gap >= 0, `frame ${frame.id} came twice, out of order or from nowhere`);
    const record = this.#waiting.splice(0, gap + 1).at(-1);
    assert.equal(frame.crc, record.crc, `frame ${frame.id} has wrong bytes`);

    const uncounted = gap - frame.skipped;
    assert.ok(uncounted >= 0, `frame ${frame.id} says that ${frame.skipped} were skipped, not ${gap}`);
    if (frame.deploy !== last?.deploy) totals.duringRedeploys += uncounted;
    else if (this.outage) totals.duringOutages += uncounted;
    else assert.equal(uncounted, 0, `frames before ${frame.id} were neither delivered nor counted`);
    totals.delivered++;
    totals.skipped += frame.skipped;
    this.last = frame;
  }

  uncounted({ frames, lost }) {
    const { made, duringOutages } = this.totals;
    return made - duringOutages - frames - lost.network - lost.socketBuffer - lost.slowFlow;
  }

  /** With the stream stopped, the connection's statistics must explain all else. */
  close(statistics) {
    assert.equal(this.uncounted(statistics), 0, 'the statistics do not add up to the frames made');
  }
}

module.exports = { Ledger };
