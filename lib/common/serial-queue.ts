import { GigeError } from './errors';

/** Runs work one piece at a time, in order of arrival. */
export class SerialQueue {
  private tail: Promise<unknown> = Promise.resolve();
  private length = 0;

  constructor(private readonly limit = Infinity) {}

  run<Value>(work: () => Value | Promise<Value>): Promise<Value> {
    if (this.length >= this.limit) {
      const message = `${this.limit} operations are already waiting. Send them more slowly.`;
      return Promise.reject(new GigeError('GIGE_QUEUE_FULL', message));
    }
    this.length++;
    const result = this.tail.then(work);
    const leave = (): void => void this.length--;
    this.tail = result.then(leave, leave);
    return result;
  }
}
