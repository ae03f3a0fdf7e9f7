// Types that refuse a call which leaves out an option that it needs, and no call which may have it.

/**
 * Options whose type has the property `Name`, be it optional. So a variable of the type `Options`
 * will do, and a literal that leaves the property out will not. TypeScript matches an optional
 * property against a union of this form, which it would not against one required property.
 */
export type Declaring<Options, Name extends keyof Options> = Options &
  (Record<Name, NonNullable<Options[Name]>> | Record<Name, undefined>);

/**
 * Options of `fetch` that are passed on under their own type, and so may have a `context`. They are
 * told from a literal by the one option that no literal needs.
 */
export type PassedOn<Options extends { ignoreFetchAbort?: unknown }> =
  Declaring<Options, 'ignoreFetchAbort'> | undefined;

/** A cache whose `context` may be left out. */
export interface NeedsNoContext {
  fetch: unknown;
  '~context'?(context: undefined): void;
}
