// Data of every type in two versions, and reads of it. Each read is a method and its arguments.
const BYTES = Buffer.of(0, 0xff, 0xfe);

/** Every key has other contents in each version. */
export function writes(version) {
  const more = (...words) => (version === 1 ? [] : words);
  return [
    ...[
      ['text', `${version}é😀`.repeat(version)],
      ['ключ', `\0${version}`],
      [BYTES, Buffer.of(1, 0x80 + version)],
      ['empty', ''.padEnd(version - 1)],
    ].map((pair) => ['SET', ...pair]),
    ['HSET', 'hash', 'a', `${version}`, 'toString', 'p', '1', BYTES, ...more('b', '2')],
    ['RPUSH', 'list', ...more('z'), 'a', 'b', 'a'],
    ['SADD', 'set', '1', '2', ...more('3')],
    ['SADD', 'set2', '2', ...more('1', '4')],
    ['ZADD', 'sorted', `${version}.5`, 'a', 'inf', 'top', '-inf', 'bottom', ...more('0', 'b')],
    ['ZADD', 'words', '0', 'a', '0', 'b', ...more('0', 'c')],
    ['GEOADD', 'geo', `${version}`, '50', 'a', '2', '50.5', 'b'],
    ['XADD', 'stream', `${version}-0`, 'field', 'value'],
    ['XGROUP', 'CREATE', 'stream', 'group', '0'],
    ...more(['SET', 'absent', 'here']),
  ];
}

const PLACE = { longitude: 1, latitude: 50 };

export const READS = [
  ...['text', 'ключ', BYTES, 'empty', 'absent'].map((key) => ['GET', key]),
  ['MGET', ['text', 'absent', BYTES, 'text']],
  ['MGET', Array.from({ length: 100 }, (_, i) => (i === 99 ? 'ключ' : `absent${i}`))],
  ['EXISTS', ['absent', 'text']],
  ['TYPE', 'absent'],
  ['STRLEN', 'text'],
  ['GETRANGE', 'text', 0, 1],
  ['GETBIT', 'text', 7],
  ['BITCOUNT', 'text'],
  ['BITPOS', 'empty', 1],
  ['BITFIELD_RO', 'text', [{ encoding: 'u8', offset: 0 }]],
  ...['HGETALL', 'HKEYS', 'HVALS', 'HLEN'].map((name) => [name, 'hash']),
  ...['HGET', 'HEXISTS', 'HSTRLEN'].map((name) => [name, 'hash', 'b']),
  ['HGETALL', 'nothing'],
  ['HMGET', 'hash', ['a', 'b', '1']],
  ['LRANGE', 'list', 0, -1],
  ['LINDEX', 'list', 0],
  ['LLEN', 'list'],
  ['LPOS', 'list', 'b'],
  ['LPOS_COUNT', 'list', 'a', 0],
  ['SMEMBERS', 'set'],
  ['SCARD', 'set'],
  ['SISMEMBER', 'set', '3'],
  ['SMISMEMBER', 'set', ['1', '3']],
  ...['SDIFF', 'SINTER', 'SUNION', 'SINTERCARD'].map((name) => [name, ['set', 'set2']]),
  ['ZCARD', 'sorted'],
  ['ZSCORE', 'sorted', 'a'],
  ['ZMSCORE', 'sorted', ['a', 'top', 'bottom', 'b']],
  ...['ZRANK', 'ZREVRANK'].map((name) => [name, 'sorted', 'a']),
  ...['ZRANGE', 'ZRANGE_WITHSCORES'].map((name) => [name, 'sorted', 0, -1]),
  ...['ZCOUNT', 'ZRANGEBYSCORE', 'ZRANGEBYSCORE_WITHSCORES'].map((name) => [name, 'sorted', -1, 9]),
  ...['ZLEXCOUNT', 'ZRANGEBYLEX'].map((name) => [name, 'words', '-', '+']),
  ...['ZUNION', 'ZINTER_WITHSCORES', 'ZDIFF'].map((name) => [name, ['sorted', 'words']]),
  ['GEODIST', 'geo', 'a', 'b'],
  ...['GEOPOS', 'GEOHASH'].map((name) => [name, 'geo', ['a', 'c']]),
  ['GEOSEARCH', 'geo', PLACE, { radius: 5, unit: 'km' }],
  ['GEORADIUS_RO', 'geo', PLACE, 5, 'km'],
  ['GEORADIUS_RO_WITH', 'geo', PLACE, 500, 'km', ['WITHDIST', 'WITHCOORD']],
  ['GEORADIUSBYMEMBER_RO', 'geo', 'a', 60, 'km'],
  ['GEORADIUSBYMEMBER_RO_WITH', 'geo', 'a', 500, 'km', ['WITHHASH']],
  ['XLEN', 'stream'],
  ...[
    ['XRANGE', '-', '+'],
    ['XREVRANGE', '+', '-'],
  ].map(([name, ...ends]) => [name, 'stream', ...ends]),
  ['LCS', 'text', 'ключ'],
];

/** Redis does not say when these change, so they are never cached. */
export const UNTRACKED = [
  ['XPENDING', 'stream', 'group'],
  ['XPENDING_RANGE', 'stream', 'group', '-', '+', 5],
  ['XINFO_GROUPS', 'stream'],
];
