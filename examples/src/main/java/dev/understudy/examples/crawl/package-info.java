/** Awaiting, rate limits, retries and batches. */
@NullMarked
package dev.understudy.examples.crawl;

import org.jspecify.annotations.NullMarked;
