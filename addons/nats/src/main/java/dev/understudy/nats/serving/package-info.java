/** Serving an inbox: each job's way from the broker through a local pool to its acknowledgement. */
@NullMarked
package dev.understudy.nats.serving;

import org.jspecify.annotations.NullMarked;
