import { GigeError } from '../../common/errors';
import { convert, freshBuffer } from '../../image/convert';
import { checkPicture } from '../../image/picture';
import type { Point } from '../geometry';
import { decodeFile } from '../input';
import type { Subject } from '../input';
import type { Board } from './board';
import type { BoardCalibration } from './calibration';
import { findChessboard } from './chessboard';
import { fitBoard } from './fit-board';

/** A chessboard's calibration, and where its inner corners lie in the picture, row by row. */
export interface Calibrated {
  calibration: BoardCalibration;
  corners: Point[];
}

/** Corners that miss their places by this share of a square do not belong to a flat, even board. */
const MAX_MISFIT = 0.05;

/** What calibrate.ts runs on the thread pool. */
export const tasks = {
  async calibrate(subject: Subject, board: Board): Promise<Calibrated> {
    const decoded = subject instanceof Uint8Array ? await decodeFile(subject) : subject;
    const picture = checkPicture(decoded.pixels, decoded);
    const { width, height } = picture;
    const samples = convert(picture, { target: 'gray', depth: 8 }, freshBuffer);
    const corners = findChessboard({ samples, width, height }, board);
    const calibration = fitBoard(corners, board.square, picture);
    if (!(calibration.rms * calibration.millimetresPerPixel <= MAX_MISFIT * board.square)) {
      throw new GigeError(
        'GIGE_NO_MATCH',
        `the chessboard's corners lie ${calibration.rms} pixels from those of a flat board with equal squares. Lay it flat, and check focus and light.`,
      );
    }
    return { calibration, corners: corners.map(({ x, y }) => ({ x, y })) };
  },
};
