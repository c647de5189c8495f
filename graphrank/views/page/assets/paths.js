// A class is named by its path: 9.3 is subclass 3 of class 9. An index among siblings counts from 0.

export const ROOT = "";

export const childPath = (parent, index) => (parent ? `${parent}.${index + 1}` : `${index + 1}`);
export const parentPath = (path) => path.split(".").slice(0, -1).join(".");
export const indexAmongSiblings = (path) => Number(path.split(".").at(-1)) - 1;
export const topRank = (path) => Number(path.split(".")[0]);
