import path from 'node:path';
import { PoolClient } from '../../image/thread-pool';
import type { Subject } from '../input';
import { parseBoard } from './board';
import type { BoardOptions } from './board';
import type { Calibrated, tasks } from './tasks';

/**
 * Calibrates from a picture, or a picture file's bytes, of a chessboard that lies where the parts will. It works on
 * the background thread, so it delays no verdict. Rejects with GIGE_NO_MATCH if the board is not found.
 */
export async function calibrate(subject: Subject, options: BoardOptions): Promise<Calibrated> {
  const board = parseBoard(options);
  const pool = new PoolClient<typeof tasks>(path.join(__dirname, 'tasks.js'), { background: true });
  const work = (copy: Subject): Promise<Calibrated> => pool.call('calibrate', copy, board);
  try {
    return await pool.share(subject, work);
  } finally {
    await pool.close();
  }
}
