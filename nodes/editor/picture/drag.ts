/** A pointer that moves fewer screen pixels than this has clicked. */
const CLICK_TOLERANCE = 4;

/** Follows the pointer from `down` until it is released. `onMove` is not called for a click. */
export function followDrag(
  down: PointerEvent,
  onMove: (event: PointerEvent) => void,
  onEnd: (isCancelled: boolean) => void,
): void {
  const surface = down.currentTarget as HTMLElement;
  const listening = new AbortController();
  const { signal } = listening;
  let hasMoved = false;
  const move = (event: PointerEvent): void => {
    hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= CLICK_TOLERANCE;
    if (hasMoved) onMove(event);
  };
  const end = ({ type }: PointerEvent): void => {
    listening.abort();
    onEnd(type === 'pointercancel');
  };
  down.preventDefault();
  surface.setPointerCapture(down.pointerId);
  surface.addEventListener('pointermove', move, { signal });
  surface.addEventListener('pointerup', end, { signal });
  surface.addEventListener('pointercancel', end, { signal });
}
