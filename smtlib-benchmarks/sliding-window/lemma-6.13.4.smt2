; Lemma 6.13.4 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(assert (not (forall ((i Int) (j Int) (k Int) (n Int))
  (=> (and (> n 0) (<= i j (+ i n)) (<= i k (+ i n)) (= (mod j (* 2 n)) (mod k (* 2 n))))
      (= j k)))))
(check-sat)
