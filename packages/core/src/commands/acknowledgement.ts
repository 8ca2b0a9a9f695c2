import { toHalfWidth } from "./typed-text.ts";

const either = (phrases: string): string =>
  `(?<![\\p{L}\\p{N}])(?:${phrases
    .trim()
    .split(/\s*[,\n]\s*/)
    .join("|")})(?![\\p{L}\\p{N}]|'\\p{L})`;

const THANKS = new RegExp(
  either(`
    thank you+, thank u, thankyou, thanks+, thanx, thnx, thnks, thx+, tks, ty, tysm, tyvm, ta, cheers, kudos, obliged
    appreciated?, grateful, :pray:, danke(?: ?schön| sehr)?, vielen dank, (?:muchas )?gracias, merci(?: beaucoup)?
    grazie(?: mille)?, (?:muito )?obrigad[oa], bedankt, tack, dzięki, спасибо, arigato, (?:どうも)?ありがとう(?:ございま(?:す|した))?
    谢谢你?, 謝謝, 감사합니다`) + "|🙏",
  "giu",
);
const APPROVAL = new RegExp(
  either(`
    great, perfect(?:ly)?, awesome, nice(?:ly)?, cool, excellent, brilliant, amazing, fantastic, wonderful, lovely, sweet
    neat, beautiful, legend, lifesaver, lgtm, helpful, helps, helped, works, worked, got it, gotcha, noted, understood
    makes sense, well done, (?:looks|all) good, good (?:job|work|bot|catch|stuff|to know), love it, you rock, the best
    did (?:it|the trick), (?:fixed|solved|nailed) it, what i (?:needed|wanted|was looking for), will do, \\+1
    thumbs[ _]?up, :(?:ok_hand|clap|tada|raised_hands|heart\\w*|fire|rocket|100|\\w+_check_mark|muscle|blush):
    :(?:\\w*smil\\w+|star-struck|saluting_face|partying_face):`) +
    "|[👍👌👏🙌🎉❤♥💙💚💜🔥🚀💯✅✔💪🙂😊😀😄😁😍🤩🥳🫡🤝⭐✨]",
  "giu",
);
/** Words that add nothing to thanks. Alone they are not thanks: "ok" may accept what the last answer offered. */
const FILLER = new RegExp(
  either(`
    ok, okay, k, ah, oh, wow, so, very, really, super, much, many, a, lot, lots, bunch, ton, million, again, and, for, the
    your, all, that, that's, thats, this, it, it's, is, was, i, you, you're, are, now, just, exactly, looks, help, fix
    answer, explanation, summary, info, quick, work, job, stuff, one, done, bot, jumpseat, copilot, mate, man, buddy
    friend, team, everyone, folks, big, huge, kindly, catch, me, out
    looking into, checking, explaining, helping, fixing, doing, skin-tone-\\d`),
  "giu",
);
/** With these, the same words ask for something: "thanks, now fix it". */
const REQUEST = /[?#]|(?<!\b(?:the|quick|your|that|nice|great) )\b(?:fix|help|answer|summary)\b|^(?:ok )?again\b/;

/**
 * Whether a message says nothing but thanks, or nothing but approval such as a thumbs-up. The two differ because
 * approval can answer a question.
 */
export function acknowledgementOf(typed: string): "thanks" | "approval" | undefined {
  const text = normalize(typed);
  if (REQUEST.test(text)) return undefined;
  const withoutThanks = text.replace(THANKS, " ");
  const withoutApproval = withoutThanks.replace(APPROVAL, " ");
  const rest = withoutApproval.replace(FILLER, " ").replace(/<3/g, "");
  if (/[\p{L}\p{N}\p{Extended_Pictographic}]/u.test(rest)) return undefined;
  if (withoutThanks !== text) return "thanks";
  return withoutApproval === text ? undefined : "approval";
}

const CONSENT = new RegExp(
  either(`
    yes+, y, yep, yeah, yup, sure, run(?: it| that| the plan)?, go(?: ahead| for it)?, let's (?:go|do it), do it, proceed
    ship it, lgtm, sgtm, approved?, (?:looks|sounds|all) (?:good|great|fine|right)(?: to me)?, perfect, \\+1, thumbs[ _]?up
    :(?:ok_hand|\\w+_check_mark):`) + "|[👍👌✅✔]",
  "giu",
);
const REFUSAL = new RegExp(either("no, nope, nah, nothing, cancel(?: it| that)?, never ?mind, nvm, forget it"), "giu");
const COURTESY = new RegExp(either("ok, okay, please, pls, great, cool, nice, that, and, skin-tone-\\d"), "giu");

/** Whether a message only agrees to a proposal, as "yes please" and a thumbs-up do. "noted" and "ok thanks" do not. */
export function isConsent(typed: string): boolean {
  return /^ok(?:ay)?[.!]*$/i.test(typed.trim()) || saysOnly(CONSENT, typed);
}

/** Whether a message only turns a proposal down, as "no thanks" does. */
export function isRefusal(typed: string): boolean {
  return saysOnly(REFUSAL, typed);
}

function saysOnly(phrases: RegExp, typed: string): boolean {
  const text = normalize(typed);
  const without = text.replace(phrases, " ");
  const rest = without.replace(THANKS, " ").replace(COURTESY, " ");
  return without !== text && !/[\p{L}\p{N}\p{Extended_Pictographic}?]/u.test(rest);
}

function normalize(typed: string): string {
  return toHalfWidth(typed).toLowerCase().replaceAll("’", "'").replace(/\s+/g, " ");
}
