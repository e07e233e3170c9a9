/** Locks between processes. A lock whose holder was killed is free at once, or after minutes on another machine. */
export { isLocked, tryLock, withLock, type Lock } from "./lock-folder";
