import { createContext } from 'preact';

/** True in an editor tab, which has the room to show diffs and evidence unfolded. */
export const IsWide = createContext(false);
