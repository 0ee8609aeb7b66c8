// Keeping text. A tab keeps its own sheet over a reload, and the browser every program that has been edited.

import { type Sheet, sheetIn } from "./sheet.ts";

const OPEN = "mgc:open";
const DRAFT = "mgc:draft:";

/** Later ones sort later. */
export const newDraft = () => `${Date.now()}-${Math.random().toString(36).slice(2)}`;

/** Tells whether it could: storage may be full or forbidden. A draft that has been emptied is forgotten. */
export function keep(sheet: Sheet): boolean {
  try {
    sessionStorage.setItem(OPEN, JSON.stringify(sheet));
    if (sheet.draft === undefined) return true;
    if (sheet.text.trim() === "") localStorage.removeItem(DRAFT + sheet.draft);
    else localStorage.setItem(DRAFT + sheet.draft, JSON.stringify(sheet));
    return true;
  } catch {
    return false;
  }
}

/** The newest first. */
export function drafts(): Sheet[] {
  const keys = attempt(() => Object.keys(localStorage))?.filter((key) => key.startsWith(DRAFT)) ?? [];
  return keys
    .sort()
    .reverse()
    .flatMap((key) => attempt(() => read(localStorage, key)) ?? []);
}

export function lastOpen(): Sheet | undefined {
  return attempt(() => read(sessionStorage, OPEN)) ?? drafts()[0];
}

function read(storage: Storage, key: string): Sheet | undefined {
  return sheetIn(JSON.parse(storage.getItem(key) ?? "null"));
}

function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
