; Writing a 16-bit word one byte further on destroys the one before it.
(set-logic QF_ABV)
(set-info :status sat)
(define-sort Memory () (Array (_ BitVec 32) (_ BitVec 8)))
(define-fun load ((m Memory) (at (_ BitVec 32))) (_ BitVec 16)
  (concat (select m (bvadd at #x00000001)) (select m at)))
(define-fun save ((m Memory) (at (_ BitVec 32)) (word (_ BitVec 16))) Memory
  (store (store m at ((_ extract 7 0) word)) (bvadd at #x00000001) ((_ extract 15 8) word)))
(declare-const memory Memory)
(declare-const p (_ BitVec 32))
(declare-const q (_ BitVec 32))
(assert (distinct p q))
(assert (distinct (load (save (save memory p #xcafe) q #xf00d) p) #xcafe))
(check-sat)
