; Lemma 6.16.5 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(define-fun in-window ((i Int) (j Int) (k Int)) Bool
  (or (and (<= i j) (< j k)) (and (< k i) (<= i j)) (and (< j k) (< k i))))
(assert (not (forall ((i Int) (k Int) (n Int))
  (=> (and (<= i k) (< k (+ i n)))
      (in-window (mod i (* 2 n)) (mod k (* 2 n)) (mod (+ i n) (* 2 n)))))))
(check-sat)
