const library = require('../../dist/bundle.js');

/** The class of one of our collections. The `constructor` of a map or a set is the built-in's. */
exports.classOf = (collection) =>
  Object.values(library).find((Class) => Class?.prototype === Object.getPrototypeOf(collection));
