/** What a stored message looks like: its envelope, and the codecs of its body. */
@NullMarked
package dev.understudy.nats.format;

import org.jspecify.annotations.NullMarked;
