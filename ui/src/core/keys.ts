import type { KeyboardEvent } from "react";

/** Moves the focus among a container's buttons with the arrow keys, Home and End. */
export function moveFocus(event: KeyboardEvent<HTMLElement>, activate: boolean): void {
  const items = [...event.currentTarget.querySelectorAll<HTMLElement>("button:not(:disabled)")];
  const at = items.indexOf(document.activeElement as HTMLElement);
  const targets: Record<string, number> = {
    ArrowDown: at + 1,
    ArrowRight: at + 1,
    ArrowUp: Math.max(at, 0) - 1,
    ArrowLeft: Math.max(at, 0) - 1,
    Home: 0,
    End: -1,
  };
  const target = targets[event.key];
  if (target === undefined) return;
  event.preventDefault();
  const item = items.at(target % items.length);
  item?.focus();
  if (activate) item?.click();
}
