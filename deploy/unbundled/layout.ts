/**
 * Where each shipped file lies in the build folder. The project's layout is kept, but without
 * links, which neither cloud's upload preserves.
 */

import { realpathSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { TARGETS } from '../bundle/targets.ts';
import {
  findPackage,
  foldersUpFrom,
  fromFolder,
  isWithin,
  manifestOf,
  packageFolderOf,
  packageNameOf,
} from '../packages.ts';
import type { Trace } from './trace.ts';

/** What the bundle itself takes of the folder. */
const TAKEN = ['chunks', ...Object.values(TARGETS).flatMap(({ file }) => [file, `${file}.map`])];

/** All places are paths from the build folder, with forward slashes. */
export class Layout {
  /** The real file for each place. */
  readonly files = new Map<string, string>();
  /** The real folder for each package's place. */
  readonly packages = new Map<string, string>();
  /** The place of the project's folder. */
  readonly root: string;
  readonly #project: string;
  /** By real folder. */
  readonly #names = new Map<string, string>();
  /** Every file can reach the packages here. */
  readonly #top: string;

  constructor(project: string, { files, links }: Pick<Trace, 'files' | 'links'>) {
    this.#project = project;
    const reached = new Set([...files, ...links].flatMap((path) => packageFolderOf(path) ?? []));
    for (const path of reached) this.#names.set(realpathSync(path), packageNameOf(path) as string);
    const own = [...files].filter((file) => !this.#packageOf(realpathSync(file)));

    const base = foldersUpFrom(project).find((up) => own.every((file) => isWithin(up, file))) ?? '';
    const clashes = own.some((file) =>
      TAKEN.includes(fromFolder(project, file).split('/')[0] ?? ''),
    );
    this.#top = base !== project || clashes ? 'app' : '.';
    this.root = posix.join(this.#top, fromFolder(base, project));
    this.#placePackages(reached, base === project);

    for (const file of own) this.files.set(this.placeOf(file), file);
    for (const file of [...files].map((each) => realpathSync(each))) {
      const folder = this.#packageOf(file);
      for (const place of folder ? this.#placesOf(folder) : []) {
        this.files.set(posix.join(place, fromFolder(folder as string, file)), file);
      }
    }
    for (const link of links) {
      if (/[\\/]node_modules\b/.test(link) || !isWithin(base, link)) continue;
      const target = realpathSync(link);
      for (const file of own.filter((each) => isWithin(target, each))) {
        this.files.set(this.placeOf(join(link, fromFolder(target, file))), file);
      }
    }
  }

  /** Also of a file that is not shipped. */
  placeOf(file: string): string {
    const folder = this.#packageOf(file);
    const place = folder && this.#placesOf(folder)[0];
    return posix.join(place ?? this.root, fromFolder(folder ?? this.#project, file));
  }

  #placePackages(reached: Iterable<string>, keepsTop: boolean): void {
    for (const path of reached) {
      const place = fromFolder(this.#project, path);
      // Not what is outside the project, nor in a store such as node_modules/.pnpm.
      const isPlain = !/^\.\.\/|node_modules\/\.(?!prisma)/.test(place);
      if (!isPlain || (!keepsTop && place.startsWith('node_modules/'))) continue;
      this.packages.set(posix.join(this.root, place), realpathSync(path));
    }
    for (const [folder, name] of this.#names) {
      if (findPackage(name, this.#project) === folder) this.#provide(this.root, name, folder);
    }
    const done = new Set<string>();
    this.#placeDependencies(done);
    // What is left is imported by bundled code alone, or by a package that doesn't declare it.
    for (const [folder, name] of this.#names) {
      if (this.#placesOf(folder).length > 0) continue;
      const isFree = !this.packages.has(posix.join(this.#top, 'node_modules', name));
      const apart = posix.join(this.#top, 'node_modules', `_${this.packages.size}`);
      this.packages.set(posix.join(isFree ? this.#top : apart, 'node_modules', name), folder);
      this.#placeDependencies(done);
    }
  }

  /** A map's loop also visits what is added on the way. */
  #placeDependencies(done: Set<string>): void {
    for (const [place, folder] of this.packages) {
      if (done.has(place)) continue;
      done.add(place);
      const { dependencies, optionalDependencies, peerDependencies, peerDependenciesMeta } =
        manifestOf(folder);
      const peers = { ...peerDependencies, ...peerDependenciesMeta };
      for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peers })) {
        const found = findPackage(name, folder);
        if (found && this.#names.has(found)) this.#provide(place, name, found);
      }
    }
  }

  /** Makes `name` mean `folder` for the code at `place`. */
  #provide(place: string, name: string, folder: string): void {
    const seen = this.#lookUp(place, name);
    if (seen === folder) return;
    this.packages.set(posix.join(seen ? place : this.#top, 'node_modules', name), folder);
  }

  #lookUp(place: string, name: string): string | undefined {
    const found = this.packages.get(posix.join(place, 'node_modules', name));
    return found ?? (place === '.' ? undefined : this.#lookUp(posix.dirname(place), name));
  }

  #placesOf(folder: string): string[] {
    return [...this.packages].flatMap(([place, each]) => (each === folder ? place : []));
  }

  #packageOf(realFile: string): string | undefined {
    // A workspace may be linked, and the project is one itself.
    const isPackage = (folder: string) => this.#names.has(folder) && folder !== this.#project;
    return foldersUpFrom(dirname(realFile)).find(isPackage);
  }
}
