// Marks where two values differ: whole words first, in any order, then letters of similar words.

const LONGEST_ALIGNED_WORD = 40;
const MOST_ALIGNED_WORDS = 40;
const LEAST_LIKENESS = 0.7;

/** For each of two lists of letters, which are in their longest common subsequence. */
function commonLetters(first, second) {
  const agree = (i, j) => first[i].toLowerCase() === second[j].toLowerCase();
  const lengths = Array.from({ length: first.length + 1 }, () => new Uint8Array(second.length + 1));
  for (let i = first.length - 1; i >= 0; i--) {
    for (let j = second.length - 1; j >= 0; j--) {
      lengths[i][j] = agree(i, j)
        ? lengths[i + 1][j + 1] + 1
        : Math.max(lengths[i + 1][j], lengths[i][j + 1]);
    }
  }
  const kept = [first.map(() => false), second.map(() => false)];
  for (let i = 0, j = 0; i < first.length && j < second.length; ) {
    if (agree(i, j)) kept[0][i++] = kept[1][j++] = true;
    else if (lengths[i + 1][j] >= lengths[i][j + 1]) i++;
    else j++;
  }
  return { kept, likeness: (2 * lengths[0][0]) / (first.length + second.length) };
}

function splitWords(text) {
  return text.split(/([\p{L}\p{M}\p{N}'’]+)/u).map((part, index) => {
    const letters = part.match(/\P{M}\p{M}*|\p{M}+/gu) ?? [];
    const isWord = index % 2 === 1;
    return { letters, folded: part.toLowerCase(), open: isWord, kept: letters.map(() => !isWord) };
  });
}

/**
 * Two lists of nodes. Case, punctuation and word order are not marked. `elsewhere` has the text of
 * each record's related fields, to which a word may have moved.
 */
function markDifferences(firstText, secondText, elsewhere = ["", ""]) {
  const sides = [firstText, secondText].map(splitWords);
  const open = (side) => sides[side].filter((word) => word.open);
  for (const word of open(0)) {
    const twin = sides[1].find((other) => other.open && other.folded === word.folded);
    for (const matched of twin ? [word, twin] : []) {
      matched.open = false;
      matched.kept.fill(true);
    }
  }
  for (const side of [0, 1]) {
    const others = new Set(splitWords(elsewhere[1 - side]).map((word) => word.folded));
    for (const word of open(side).filter(({ folded }) => others.has(folded))) {
      Object.assign(word, { open: false, moved: true });
    }
  }
  const [firsts, seconds] = [0, 1].map((side) =>
    open(side)
      .filter(({ letters, folded }) => letters.length <= LONGEST_ALIGNED_WORD && /\D/.test(folded))
      .slice(0, MOST_ALIGNED_WORDS),
  );
  const alignments = firsts
    .flatMap((a) => seconds.map((b) => ({ words: [a, b], ...commonLetters(a.letters, b.letters) })))
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness);
  for (const { words, kept } of alignments) {
    if (!words.every((word) => word.open)) continue;
    words.forEach((word, side) => Object.assign(word, { open: false, kept: kept[side] }));
  }
  return sides.map(wrapRuns);
}

function wrapRuns(words) {
  const runs = [];
  for (const { letters, kept, moved } of words) {
    letters.forEach((letter, index) => {
      if (runs.at(-1)?.kept === kept[index]) runs.at(-1).text += letter;
      else runs.push({ kept: kept[index], moved, text: letter });
    });
  }
  return runs.map(({ kept, moved, text }) => (kept ? text : element(moved ? "mark.moved" : "mark", text)));
}
