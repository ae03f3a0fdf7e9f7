// The engine's `Map` and `Set`. A program may put our classes in the place of the global ones, and
// the library must not then be built on itself. If it has done so already, with another copy of the
// library, their `constructor` is still the engine's.

export const BuiltInMap = Map.prototype.constructor as MapConstructor;
export const BuiltInSet = Set.prototype.constructor as SetConstructor;
