/** What we learned by looking. "Unreadable" and "absent" never pass for each other, or for an empty value. */
export type Reading<T> =
  | { readonly kind: "present"; readonly value: T }
  | { readonly kind: "absent" }
  | { readonly kind: "unreadable"; readonly reason: string };

export const present = <T>(value: T): Reading<T> => ({ kind: "present", value });
export const absent: Reading<never> = { kind: "absent" };
export const unreadable = (reason: string): Reading<never> => ({ kind: "unreadable", reason });

export const mapReading = <T, U>(reading: Reading<T>, map: (value: T) => U): Reading<U> =>
  reading.kind === "present" ? present(map(reading.value)) : reading;

export const valueOf = <T>(reading: Reading<T>): T | undefined =>
  reading.kind === "present" ? reading.value : undefined;
