import { type JSX, type ReactNode, useEffect, useRef, useState } from "react";
import { moveFocus } from "../core/keys";

export interface Option<T> {
  value: T;
  label: ReactNode;
}

interface ChooserProps<T> {
  label: string;
  options: Option<T>[];
  value: T | undefined;
  onChange: (value: T) => void;
  className?: string;
}

/** One of several, as tabs or, with the class `list`, as a list. It is one stop for the Tab key. */
export function Tabs<T extends string | number>({
  label,
  options,
  value,
  onChange,
  className = "tabs",
}: ChooserProps<T>): JSX.Element {
  const stop = options.some((option) => option.value === value) ? value : options[0]?.value;
  return (
    <div
      className={className}
      role="tablist"
      aria-label={label}
      onKeyDown={(event) => moveFocus(event, true)}
    >
      {options.map((option) => (
        <button
          key={option.value}
          type="button"
          role="tab"
          aria-selected={option.value === value}
          tabIndex={option.value === stop ? 0 : -1}
          onClick={() => onChange(option.value)}
        >
          {option.label}
        </button>
      ))}
    </div>
  );
}

export interface MenuItem {
  label: string;
  current?: boolean;
  run: () => void;
}

export function Menu({
  label,
  items,
  align = "start",
}: {
  label: ReactNode;
  items: MenuItem[];
  align?: "start" | "end";
}): JSX.Element {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const close = (): void => {
    setOpen(false);
    root.current?.querySelector("button")?.focus();
  };

  useEffect(() => {
    if (!open) return;
    root.current?.querySelector<HTMLElement>("[role=menuitem]")?.focus();
    const closeIfOutside = (event: Event): void => {
      if (!root.current?.contains(event.target as Node)) setOpen(false);
    };
    const events = ["pointerdown", "focusin"];
    events.forEach((name) => document.addEventListener(name, closeIfOutside));
    return () => events.forEach((name) => document.removeEventListener(name, closeIfOutside));
  }, [open]);

  return (
    <div className="menu" ref={root} onKeyDown={(event) => event.key === "Escape" && open && close()}>
      <button
        type="button"
        className="button"
        aria-haspopup="menu"
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        {label}
        <span className="caret" aria-hidden="true" />
      </button>
      {open && (
        <div
          className={`menu-items align-${align}`}
          role="menu"
          onKeyDown={(event) => moveFocus(event, false)}
        >
          {items.map((item) => (
            <button
              key={item.label}
              type="button"
              role="menuitem"
              tabIndex={-1}
              aria-current={item.current}
              onClick={() => {
                close();
                item.run();
              }}
            >
              {item.label}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
