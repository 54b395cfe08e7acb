// A record goes back to the server in pieces, since Streamlit limits what a browser may send at once.

/** One attempt to send `text`. The server says how much it has, and only then does the next piece go. */
export class Sending {
  constructor(attempt, text, size) {
    Object.assign(this, { attempt, text, size, sent: 0 });
  }

  /** The piece that is due after the server's `answer`, if any is. */
  next(answer) {
    const start = answer?.attempt === this.attempt ? answer.received : 0;
    if (start !== this.sent || start === this.text.length) return null;
    const text = this.text.slice(start, start + this.size);
    this.sent += text.length;
    return { attempt: this.attempt, start, text, total: this.text.length };
  }
}
