// Bytes as text.

export function fromBase64(digits: string): Uint8Array<ArrayBuffer> {
  const native = Uint8Array as { fromBase64?: typeof fromBase64 };
  if (native.fromBase64) return native.fromBase64(digits);
  const text = atob(digits);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}
