; Lemma 6.20.2 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec wrap ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (inb d (mod i n) (wrap r n))))))
(define-fun-rec wrap-sorted ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (add d (mod i n) (wrap-sorted r n))))))
(assert (not (forall ((i Int) (n Int) (q Buffer))
  (=> (> n 0) (= (test i (wrap q n)) (test i (wrap-sorted q n)))))))
(check-sat)
