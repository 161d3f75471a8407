/** Hears what a long run is doing, and how far it is where that is known. It is cheap to call. */
export type Progress = (doing: string, done?: number, total?: number) => void;

export const NO_PROGRESS: Progress = () => undefined;
