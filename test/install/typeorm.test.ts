// A real ORM's entities, from a real database, under codecs.object.
import { deepStrictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CuckooCache, codecs } from 'cuckoo-collections';
import { expect, test } from 'vitest';
import { inChild, temporaryFolder } from '../support/child';
import { newOptions, open } from '../support/shared';
import { tools } from './environment';

/** It uses nothing from its surroundings, so that another process can run it too. */
async function shop(require) {
  const orm = require('typeorm');
  class Album extends orm.BaseEntity {
    get price() {
      return this.tracks.reduce((sum, track) => sum + track.price(), 0);
    }
    toJSON() {
      return { title: this.title, year: this.released.getUTCFullYear(), price: this.price };
    }
  }
  class Track extends orm.BaseEntity {
    price() {
      return this.cents / 100;
    }
  }
  // The decorators, as the compiler would call them.
  for (const Class of [Album, Track]) {
    orm.PrimaryGeneratedColumn()(Class.prototype, 'id');
    orm.Column('text')(Class.prototype, 'title');
    orm.Entity()(Class);
  }
  orm.Column('datetime')(Album.prototype, 'released');
  orm.OneToMany(() => Track, 'album', { cascade: true, eager: true })(Album.prototype, 'tracks');
  orm.Column('integer')(Track.prototype, 'cents');
  orm.ManyToOne(() => Album, 'tracks')(Track.prototype, 'album');
  const entities = [Album, Track];
  await new orm.DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
  const tracks = [50, 125].map((cents) => ({ title: `Track of ${cents}`, cents }));
  await Album.create({ title: 'Blue', released: new Date('1971-06-22'), tracks }).save();
  return { Album, Track };
}

const from = join(tools, 'package.json');
const { Album, Track } = await shop(createRequire(from));
const fetchMethod = (id) => Album.findOneByOrFail({ id });
const valueCodec = codecs.object.extend({ Album, Track });
const SERVED = { title: 'Blue', year: 1971, price: 1.75 };

test('each refusal gives the next line to write', async () => {
  const fetchWith = (codec) => new CuckooCache({ max: 5, valueCodec: codec, fetchMethod }).fetch(1);
  await expect(fetchWith(codecs.object)).rejects.toThrow('codecs.object.extend({ Album })');
  await expect(fetchWith(codecs.object.extend({ Album }))).rejects.toThrow(
    /\.tracks\[0\].*codecs\.object\.extend\(\{ Track \}\)/,
  );
});

test('an entity comes back whole through a snapshot, and the ORM saves the copy', async () => {
  const path = join(temporaryFolder(), 'albums');
  const cache = new CuckooCache({ max: 5, valueCodec, fetchMethod });
  await cache.fetch(1);
  await cache.save(path);
  const copy = (await CuckooCache.load(path, { valueCodec })).get(1);
  deepStrictEqual(copy, await fetchMethod(1));
  expect(JSON.parse(JSON.stringify(copy))).toEqual(SERVED);
  await Object.assign(copy.tracks[0], { title: 'Renamed' }).save();
  expect(await Track.countBy({ title: 'Renamed' })).toBe(1);
});

test('an entity comes back whole in another process, through a shared cache', async () => {
  const place = newOptions();
  await open({ ...place, valueCodec, fetchMethod }).fetch(1);
  const serve = async ({ SharedCuckooCache, codecs }, { place, source, from }) => {
    const types = await new Function(`return ${source}`)()(
      require('node:module').createRequire(from),
    );
    return new SharedCuckooCache({ ...place, valueCodec: codecs.object.extend(types) }).get(1);
  };
  expect(inChild(serve, { input: { place, source: String(shop), from } })).toEqual(SERVED);
});
