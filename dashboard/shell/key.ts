// The API key is kept for this tab alone, and never appears in an address or in a copied command.

import { useEffect, useState } from "preact/hooks";

const STORED_AS = "sumprod-key";
const watchers = new Set<() => void>();

/** `isAsked` while the form is up. `changes` counts the keys entered, so that pages can start afresh with each. */
let state = { key: sessionStorage.getItem(STORED_AS) ?? "", isAsked: false, wasRefused: false, changes: 0 };

function update(changes: Partial<typeof state>): void {
  state = { ...state, ...changes };
  for (const watcher of watchers) watcher();
}

export const currentKey = (): string => state.key;
export const toggleKeyForm = (): void => update({ isAsked: !state.isAsked });
export const keyWasRefused = (): void => update({ isAsked: true, wasRefused: true });

export function setKey(key: string): void {
  sessionStorage.setItem(STORED_AS, key);
  update({ key, isAsked: false, wasRefused: false, changes: state.changes + 1 });
}

export function useKey(): typeof state {
  const [, setSeen] = useState(state);
  useEffect(() => {
    const watcher = () => setSeen(state);
    watcher();
    watchers.add(watcher);
    return () => void watchers.delete(watcher);
  }, []);
  return state;
}
